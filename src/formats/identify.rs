//! Which formats a token could be, from its shape alone.

use super::{field, laravel, split};
use crate::primitives::cipher::BLOCK;
use crate::primitives::encoding::Encoding::{self, Base64, Base64Url, Hex};
use crate::primitives::wiped::Wiped;

fn decoded_len(encoding: Encoding, text: &[u8]) -> Option<usize> {
    let mut bytes = Wiped::default();
    encoding.decode(text, &mut bytes).map(|()| bytes.len())
}

fn has_len(encoding: Encoding, text: &[u8], len: usize) -> bool {
    decoded_len(encoding, text) == Some(len)
}

fn decodes(encoding: Encoding, text: &[u8]) -> bool {
    decoded_len(encoding, text).is_some()
}

fn is_blocks(encoding: Encoding, text: &[u8]) -> bool {
    decoded_len(encoding, text).is_some_and(|len| len > 0 && len % BLOCK == 0)
}

fn is_kripke([ciphertext, iv, salt]: [&[u8]; 3]) -> bool {
    decodes(Base64, ciphertext) && has_len(Base64, iv, 16) && has_len(Base64, salt, 16)
}

fn is_boringnode_aead([_, ciphertext, nonce, tag]: [&[u8]; 4]) -> bool {
    decodes(Base64Url, ciphertext.strip_prefix(b"v1:").unwrap_or(ciphertext))
        && has_len(Base64Url, nonce, 12)
        && has_len(Base64Url, tag, 16)
}

fn is_cbc_with_mac(encoding: Encoding, [ciphertext, iv, mac]: [&[u8]; 3]) -> bool {
    is_blocks(encoding, ciphertext) && has_len(encoding, iv, 16) && has_len(encoding, mac, 32)
}

/// The names of the shapes that `token` fits.
pub fn identify(token: &[u8]) -> Vec<&'static str> {
    let field_body = token.strip_prefix(field::PREFIX).and_then(|text| decoded_len(Base64Url, text));
    let shapes = [
        ("field-cipher", field_body.is_some_and(|len| len >= field::MIN_BODY_LEN)),
        ("laravel", laravel::appears_encrypted(token)),
        ("hex-blocks", is_blocks(Hex, token)),
        ("hex", !token.is_empty() && decodes(Hex, token)),
        (
            "encrypto",
            split(token, b'.').is_some_and(|[c, tag]| decodes(Base64, c) && has_len(Base64, tag, 16)),
        ),
        ("timebased", split(token, b':').is_some_and(|parts| is_cbc_with_mac(Hex, parts))),
        (
            "timebased-unsigned",
            split(token, b':').is_some_and(|[c, iv]| is_blocks(Hex, c) && has_len(Hex, iv, 16)),
        ),
        ("hmac-symmetric", split(token, b':').is_some_and(|[iv, c]| has_len(Hex, iv, 16) && decodes(Hex, c))),
        ("kripke", split(token, b'$').is_some_and(|[c, iv, salt, _]| is_kripke([c, iv, salt]))),
        ("kripke-unsigned", split(token, b'$').is_some_and(is_kripke)),
        ("boringnode-aead", split(token, b'.').is_some_and(is_boringnode_aead)),
        (
            "boringnode-cbc",
            split(token, b'.').is_some_and(|[_, c, iv, mac]| is_cbc_with_mac(Base64Url, [c, iv, mac])),
        ),
        (
            "boringnode-siv",
            split(token, b'.')
                .is_some_and(|[_, c, siv]| decodes(Base64Url, c) && has_len(Base64Url, siv, 16)),
        ),
        (
            "boringnode-signed",
            split(token, b'.').is_some_and(|[m, mac]| m.starts_with(b"ey") && has_len(Base64Url, mac, 32)),
        ),
    ];
    shapes.into_iter().filter_map(|(name, fits)| fits.then_some(name)).collect()
}
