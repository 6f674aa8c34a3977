//! AES-SIV (RFC 5297): deterministic authenticated encryption.

use aes::{Aes128Enc, Aes192Enc, Aes256Enc};
use aes_siv::KeyInit;
use aes_siv::siv::CmacSiv;

use super::aead::Tag;
use crate::error::{Code, Result};

/// A MAC key and a cipher key of one size.
pub struct Siv(Keyed);

enum Keyed {
    Bits128(CmacSiv<Aes128Enc>),
    Bits192(CmacSiv<Aes192Enc>),
    Bits256(CmacSiv<Aes256Enc>),
}

impl Siv {
    /// `key` is the MAC key followed by the cipher key.
    pub fn new(key: &[u8]) -> Result<Self> {
        let keyed = match key.len() {
            32 => CmacSiv::new_from_slice(key).map(Keyed::Bits128),
            48 => CmacSiv::new_from_slice(key).map(Keyed::Bits192),
            _ => CmacSiv::new_from_slice(key).map(Keyed::Bits256),
        };
        keyed.map(Self).map_err(|_| Code::BadKey.because("AES-SIV needs two keys of 16, 24 or 32 bytes"))
    }

    /// Encrypts in place and returns the synthetic IV.
    pub fn seal<'a>(&mut self, headers: impl Iterator<Item = &'a [u8]>, data: &mut [u8]) -> Result<Tag> {
        let tag = match &mut self.0 {
            Keyed::Bits128(siv) => siv.encrypt_inout_detached(headers, data.into()),
            Keyed::Bits192(siv) => siv.encrypt_inout_detached(headers, data.into()),
            Keyed::Bits256(siv) => siv.encrypt_inout_detached(headers, data.into()),
        };
        tag.map(Into::into).map_err(|_| Code::Limit.because("AES-SIV takes at most 126 headers"))
    }

    /// Decrypts in place if the synthetic IV is right.
    #[must_use]
    pub fn open<'a>(
        &mut self,
        headers: impl Iterator<Item = &'a [u8]>,
        data: &mut [u8],
        tag: &Tag,
    ) -> Option<()> {
        let opened = match &mut self.0 {
            Keyed::Bits128(siv) => siv.decrypt_inout_detached(headers, data.into(), tag.into()),
            Keyed::Bits192(siv) => siv.decrypt_inout_detached(headers, data.into(), tag.into()),
            Keyed::Bits256(siv) => siv.decrypt_inout_detached(headers, data.into(), tag.into()),
        };
        opened.ok()
    }
}
