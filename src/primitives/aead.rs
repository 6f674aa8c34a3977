//! Authenticated ciphers with a detached 16-byte tag.

use aes::{Aes128Enc, Aes256Enc};
use aes_gcm::AesGcm;
use aes_gcm::aead::consts::{U12, U16};
use aes_gcm::aead::{AeadInOut, KeyInit, Nonce};

use crate::error::{Code, Result};

/// An authentication tag. Shorter ones are never accepted.
pub type Tag = [u8; 16];

/// AES-128-GCM with a 12-byte nonce.
pub type Aes128Gcm = AesGcm<Aes128Enc, U12>;
/// AES-256-GCM with a 12-byte nonce.
pub type Aes256Gcm = AesGcm<Aes256Enc, U12>;
/// AES-256-GCM with a 16-byte nonce.
pub type Aes256GcmLongNonce = AesGcm<Aes256Enc, U16>;
#[cfg(target_arch = "x86_64")]
pub use super::chacha::ChaCha20Poly1305;
#[cfg(not(target_arch = "x86_64"))]
pub use chacha20poly1305::ChaCha20Poly1305;
pub use xaes_256_gcm::Xaes256Gcm;

/// A keyed cipher whose nonces have `N` bytes.
pub trait Aead<const N: usize>: Send + Sync {
    /// Expands `key`.
    fn with_key(key: &[u8]) -> Result<Self>
    where
        Self: Sized;

    /// Encrypts in place.
    fn seal(&self, nonce: &[u8; N], aad: &[u8], data: &mut [u8]) -> Tag;

    /// Decrypts in place if the tag, compared in constant time, is right.
    #[must_use]
    fn open(&self, nonce: &[u8; N], aad: &[u8], data: &mut [u8], tag: &Tag) -> Option<()>;
}

impl<A, const N: usize> Aead<N> for A
where
    A: AeadInOut<TagSize = U16> + KeyInit + Send + Sync,
    Nonce<A>: From<[u8; N]>,
{
    fn with_key(key: &[u8]) -> Result<Self> {
        Self::new_from_slice(key).map_err(|_| Code::BadKey.because("Invalid key length"))
    }

    #[inline]
    fn seal(&self, nonce: &[u8; N], aad: &[u8], data: &mut [u8]) -> Tag {
        let tag = self.encrypt_inout_detached(&(*nonce).into(), aad, data.into());
        tag.expect("our size limit is far below the cipher's").into()
    }

    #[inline]
    fn open(&self, nonce: &[u8; N], aad: &[u8], data: &mut [u8], tag: &Tag) -> Option<()> {
        self.decrypt_inout_detached(&(*nonce).into(), aad, data.into(), tag.into()).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::primitives::encoding::Encoding::Hex;

    #[test]
    fn xaes_matches_the_c2sp_vectors() {
        let nonce = b"ABCDEFGHIJKLMNOPQRSTUVWX";
        for (key, aad, expected) in [
            (1, &b""[..], b"ce546ef63c9cc60765923609b33a9a1974e96e52daf2fcf7075e2271"),
            (3, b"c2sp.org/XAES-256-GCM", b"986ec1832593df5443a179437fd083bf3fdb41abd740a21f71eb769d"),
        ] {
            let cipher = <Xaes256Gcm as Aead<24>>::with_key(&[key; 32]).unwrap();
            let mut data = *b"XAES-256-GCM";
            let tag = cipher.seal(nonce, aad, &mut data);
            assert_eq!([&data[..], &tag].concat(), Hex.decode_array::<28>(expected).unwrap());
            assert_eq!(cipher.open(nonce, b"other", &mut data, &tag), None);
            assert_eq!(cipher.open(nonce, aad, &mut data, &tag), Some(()));
            assert_eq!(&data, b"XAES-256-GCM");
        }
    }
}
