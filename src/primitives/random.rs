//! Random bytes from a per-thread CSPRNG that the OS seeds and reseeds.

use rand::{Rng, RngExt};

/// Overwrites `bytes` with random ones.
#[inline]
pub fn fill(bytes: &mut [u8]) {
    rand::rng().fill_bytes(bytes);
}

/// A fresh IV, nonce or salt.
#[inline]
pub fn array<const N: usize>() -> [u8; N] {
    let mut bytes = [0; N];
    fill(&mut bytes);
    bytes
}

/// `len` characters of `A-Za-z0-9_`, each as likely as the others.
pub fn word(len: usize) -> String {
    const ALPHABET: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_";
    let mut rng = rand::rng();
    (0..len).map(|_| char::from(ALPHABET[rng.random_range(..ALPHABET.len())])).collect()
}
