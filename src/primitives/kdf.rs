//! Key derivation. PBKDF2 is on `Hash`, because the caller names its hash.

use hkdf::Hkdf;
use md5::{Digest, Md5};
use sha2::Sha256;
use zeroize::Zeroizing;

/// HKDF-SHA256, with `info` in parts.
#[inline]
pub fn hkdf<const N: usize>(key: &[u8], salt: &[u8], info: &[&[u8]]) -> Zeroizing<[u8; N]> {
    let mut derived = Zeroizing::new([0; N]);
    let hkdf = Hkdf::<Sha256>::new(Some(salt), key);
    hkdf.expand_multi_info(info, &mut derived[..]).expect("N is a few blocks");
    derived
}

/// OpenSSL's `EVP_BytesToKey` as `crypto.createCipher` used it: MD5, no salt, one round.
/// The result is enough for the longest key and an IV.
pub fn bytes_to_key(password: &[u8]) -> Zeroizing<[u8; 48]> {
    let mut derived = Zeroizing::new([0; 48]);
    let mut previous: &[u8] = &[];
    for block in derived.as_chunks_mut::<16>().0 {
        *block = Md5::new().chain_update(previous).chain_update(password).finalize().into();
        previous = block;
    }
    derived
}
