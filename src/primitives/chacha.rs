//! ChaCha20-Poly1305 on x86-64, from whichever of two crates is faster for the message.
//!
//! RustCrypto's AVX2 Poly1305 takes longer to set up than orion's portable code takes for a whole short message.

use orion::hazardous::aead::chacha20poly1305::{ChaCha20Poly1305 as Portable, SecretKey};

use super::aead::{Aead, Tag};
use crate::error::{Code, Result};

/// Bytes from which the set-up pays.
const LONG_LEN: usize = 768;

/// One key, for both crates.
pub struct ChaCha20Poly1305 {
    short: SecretKey,
    long: chacha20poly1305::ChaCha20Poly1305,
}

impl Aead<12> for ChaCha20Poly1305 {
    fn with_key(key: &[u8]) -> Result<Self> {
        let short = SecretKey::try_from(key).map_err(|_| Code::BadKey.because("Invalid key length"))?;
        Ok(Self { short, long: Aead::with_key(key)? })
    }

    #[inline]
    fn seal(&self, nonce: &[u8; 12], aad: &[u8], data: &mut [u8]) -> Tag {
        if data.len() >= LONG_LEN {
            return self.long.seal(nonce, aad, data);
        }
        let tag = Portable::seal_inplace(&self.short, &(*nonce).into(), Some(aad), data);
        tag.expect("the message is short").unprotected_as_ref().try_into().expect("a tag has 16 bytes")
    }

    #[inline]
    fn open(&self, nonce: &[u8; 12], aad: &[u8], data: &mut [u8], tag: &Tag) -> Option<()> {
        if data.len() >= LONG_LEN {
            return self.long.open(nonce, aad, data, tag);
        }
        Portable::open_inplace(&self.short, &(*nonce).into(), &(*tag).into(), Some(aad), data).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_two_crates_agree_at_every_length() {
        let (cipher, nonce) = (ChaCha20Poly1305::with_key(&[7; 32]).unwrap(), [9; 12]);
        for len in 0..=LONG_LEN + 1 {
            let plain: Vec<u8> = (0..len).map(|i| i as u8).collect();
            let (aad, mut ours, mut theirs) = (&plain[..len % 40], plain.clone(), plain.clone());
            let tag = cipher.seal(&nonce, aad, &mut ours);
            assert_eq!((tag, &ours), (cipher.long.seal(&nonce, aad, &mut theirs), &theirs));
            assert_eq!(cipher.open(&nonce, aad, &mut ours, &tag.map(|byte| !byte)), None);
            assert_eq!(cipher.open(&nonce, aad, &mut ours, &tag), Some(()));
            assert_eq!(ours, plain);
        }
    }
}
