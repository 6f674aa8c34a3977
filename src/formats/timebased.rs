//! timebasedcipher: `ciphertext:iv:mac` in hex, AES-CBC and HMAC-SHA256.

use super::fixed_iv::decode_ciphertext;
use super::{Context, Format, split};
use crate::error::{Code, Error, Result};
use crate::primitives::cipher::{Algorithm, Cipher, Mode};
use crate::primitives::encoding::Encoding::Hex;
use crate::primitives::hash::{HmacSha256, Mac, keyed, sha256};
use crate::primitives::random;
use crate::primitives::wiped::Wiped;

/// A key, and a MAC key unless the tokens are the two-part ones of 3.0.0.
pub struct Timebased {
    cipher: Cipher,
    mac: Option<HmacSha256>,
}

impl Timebased {
    /// The MAC key comes from `key_hex` as typed, so its letter case matters.
    pub fn new(key_hex: &[u8], app_name: Option<&[u8]>) -> Result<Self> {
        let mut key = Wiped::default();
        if Hex.decode(key_hex.trim_ascii_end(), &mut key).is_none() || ![16, 24, 32].contains(&key.len()) {
            return Err(Code::BadKey.because("Invalid key: expected 32, 48 or 64 hex characters"));
        }
        Ok(Self {
            cipher: Cipher::new(Algorithm { key_len: key.len(), mode: Mode::Cbc }, &key)?,
            mac: app_name.map(|name| keyed(&*sha256(&[name, b"-hmac:", key_hex]))),
        })
    }

    fn verified_parts<'a>(&self, token: &'a [u8]) -> Result<[&'a [u8]; 2]> {
        let Some(mac) = &self.mac else {
            return split(token, b':')
                .ok_or_else(|| Code::BadPayload.because("Invalid cipher format, expected cipherHex:ivHex"));
        };
        let [ciphertext, iv, tag] = split(token, b':').ok_or_else(|| {
            Code::BadPayload.because("Invalid cipher format, expected cipherHex:ivHex:hmacHex")
        })?;
        if !mac.verify(&[&token[..ciphertext.len() + 1 + iv.len()]], Hex, tag) {
            return Err(
                Code::AuthFailed.because("Invalid HMAC: ciphertext may be tampered or key/appName is wrong")
            );
        }
        Ok([ciphertext, iv])
    }
}

fn undecryptable() -> Error {
    Code::BadPayload.because("Unable to decrypt: invalid key, appName, or corrupted payload")
}

impl Format for Timebased {
    fn seal(&self, data: &mut Wiped, _: Context, token: &mut Wiped) -> Result<()> {
        let mac = self.mac.as_ref();
        let mac = mac.ok_or_else(|| Code::Unsupported.because("Tokens without a MAC are only read"))?;
        let iv = random::array();
        self.cipher.encrypt(&iv, data);
        Hex.encode(data, token);
        token.push(b':');
        Hex.encode(&iv, token);
        mac.sign_tail(token, 0, b':', Hex);
        Ok(())
    }

    fn open(&self, token: &mut Wiped, _: Context, plain: &mut Wiped) -> Result<()> {
        let [ciphertext, iv] = self.verified_parts(token)?;
        let iv = Hex.decode_array(iv).ok_or_else(undecryptable)?;
        decode_ciphertext(ciphertext, plain)
            .and_then(|()| self.cipher.decrypt(&iv, plain))
            .map_err(|_| undecryptable())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::testing::assert_authenticated;

    #[test]
    fn changes_are_refused() {
        assert_authenticated(&Timebased::new(&[b'a'; 64], Some(b"app")).unwrap());
    }
}
