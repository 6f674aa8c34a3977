//! hmac-symmetric's payload: `hex(iv):hex(ciphertext)`. Its digest is a plain HMAC of the plaintext.

use super::fixed_iv::decode_ciphertext;
use super::{Context, Format, split};
use crate::error::{Code, Result};
use crate::primitives::cipher::Cipher;
use crate::primitives::encoding::Encoding::Hex;
use crate::primitives::random;
use crate::primitives::wiped::Wiped;

/// The cipher that the caller named.
pub struct HmacSymmetric(pub Cipher);

impl Format for HmacSymmetric {
    fn seal(&self, data: &mut Wiped, _: Context, token: &mut Wiped) -> Result<()> {
        let iv = random::array();
        self.0.encrypt(&iv, data);
        Hex.encode(&iv, token);
        token.push(b':');
        Hex.encode(data, token);
        Ok(())
    }

    fn open(&self, token: &mut Wiped, _: Context, plain: &mut Wiped) -> Result<()> {
        let malformed =
            || Code::BadPayload.because("The payload is not a 16-byte IV, a colon and a ciphertext");
        let [iv, ciphertext] = split(token, b':').ok_or_else(malformed)?;
        let iv = Hex.decode_array(iv).ok_or_else(malformed)?;
        decode_ciphertext(ciphertext, plain)?;
        self.0.decrypt(&iv, plain)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::testing::{assert_round_trips, seal};
    use crate::primitives::cipher::Algorithm;

    #[test]
    fn each_payload_has_a_fresh_iv() {
        let format = HmacSymmetric(Cipher::new(Algorithm::AES_256_CBC, &[1; 32]).unwrap());
        assert_round_trips(&format);
        assert_ne!(seal(&format, b"a", None)[..32], seal(&format, b"a", None)[..32]);
    }
}
