//! Keyed ciphers, MACs, KDFs, encodings and randomness: thin over the crates.
//!
//! Every keyed type wipes its key on drop, and none implements `Debug`.

pub mod aead;
#[cfg(target_arch = "x86_64")]
mod chacha;
pub mod cipher;
pub mod encoding;
pub mod hash;
pub mod kdf;
pub mod random;
pub mod siv;
pub mod wiped;
