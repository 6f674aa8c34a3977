//! `hex(AES(key, iv))` under one IV: la-crypta, quick-crypto, json-crypto and temporary-stamp.

use super::{Context, Format};
use crate::error::{Code, Result};
use crate::primitives::cipher::{Algorithm, BLOCK, Cipher, Iv, iv_from};
use crate::primitives::encoding::Encoding::Hex;
use crate::primitives::hash::sha256;
use crate::primitives::kdf::bytes_to_key;
use crate::primitives::wiped::Wiped;

/// A cipher and the IV that it uses for every value.
pub struct FixedIv {
    cipher: Cipher,
    iv: Iv,
}

impl FixedIv {
    /// Takes the key and IV as they are.
    pub fn new(algorithm: Algorithm, key: &[u8], iv: &[u8]) -> Result<Self> {
        Ok(Self { cipher: Cipher::new(algorithm, key)?, iv: iv_from(iv)? })
    }

    /// la-crypta's way: the IV is the start of the seed's SHA-256.
    pub fn from_seed(key: &[u8], seed: &[u8]) -> Result<Self> {
        Self::new(Algorithm::AES_256_CBC, key, &sha256(&[seed])[..BLOCK])
    }

    /// `crypto.createCipher`'s way: both come from a password.
    pub fn from_password(algorithm: Algorithm, password: &[u8]) -> Result<Self> {
        let derived = bytes_to_key(password);
        let (key, rest) = derived.split_at(algorithm.key_len);
        Self::new(algorithm, key, &rest[..BLOCK])
    }
}

/// Appends the bytes of a ciphertext in hex, which may end in a line end.
pub(super) fn decode_ciphertext(hex: &[u8], bytes: &mut Wiped) -> Result<()> {
    Hex.decode(hex.trim_ascii_end(), bytes)
        .ok_or_else(|| Code::BadPayload.because("The ciphertext is not hex"))
}

impl Format for FixedIv {
    fn seal(&self, data: &mut Wiped, _: Context, token: &mut Wiped) -> Result<()> {
        self.cipher.encrypt(&self.iv, data);
        Hex.encode(data, token);
        Ok(())
    }

    fn open(&self, token: &mut Wiped, _: Context, plain: &mut Wiped) -> Result<()> {
        decode_ciphertext(token, plain)?;
        self.cipher.decrypt(&self.iv, plain)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::testing::{assert_round_trips, open};

    #[test]
    fn each_way_of_keying_round_trips() {
        assert_round_trips(&FixedIv::from_seed(&[1; 32], b"seed").unwrap());
        assert_round_trips(&FixedIv::from_password(Algorithm::named("aes-192-ofb").unwrap(), b"p").unwrap());
    }

    #[test]
    fn text_that_is_not_hex_is_refused() {
        let format = FixedIv::new(Algorithm::named("aes-128-ctr").unwrap(), &[1; 16], &[2; 16]).unwrap();
        assert_eq!(open(&format, b"00zz", None).unwrap_err().code, Code::BadPayload);
    }
}
