//! Keyed ciphers, MACs, KDFs, encodings and randomness: thin over the crates.
//!
//! Every keyed type wipes its key on drop, and none implements `Debug`.

pub mod aead;
pub mod cipher;
pub mod encoding;
pub mod hash;
pub mod kdf;
pub mod random;
pub mod siv;
