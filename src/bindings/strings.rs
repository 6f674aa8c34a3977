//! Results as JavaScript strings, each made the cheapest way for its size and content.

use encoding_rs::mem::convert_str_to_utf16;
use napi::bindgen_prelude::Unknown;
use napi::{Env, JsStringLatin1, JsStringUtf16, JsValue};
use zeroize::Zeroize;

use super::node_api;
use crate::error::Result;
use crate::primitives::encoding::as_utf8;

/// From this length on, V8 is given our buffer. It would map fresh pages for a copy, which cost more
/// than the cipher.
const HAND_OVER_LEN: usize = 1 << 17;

/// Up to this length, text is converted on the stack.
const SHORT_LEN: usize = 256;

/// A string if `bytes` are UTF-8, and else a `Buffer`. It may take the bytes.
#[inline]
pub fn text_or_bytes<'env>(env: &'env Env, bytes: &mut Vec<u8>) -> Result<Unknown<'env>> {
    match (bytes.is_ascii(), bytes.len()) {
        (true, ..HAND_OVER_LEN) => node_api::latin1_string(env, bytes),
        (true, _) => {
            let string = JsStringLatin1::from_data(env, trimmed(std::mem::take(bytes)));
            Ok(string.map_err(|_| node_api::engine_refused())?.into_value().to_unknown())
        }
        (false, _) => match as_utf8(bytes) {
            Some(text) => wide_string(env, text),
            None => node_api::buffer(env, bytes),
        },
    }
}

/// A token as a string. It is no secret, so `token` is left empty and needs no wiping.
#[inline]
pub fn token_string<'env>(env: &'env Env, token: &mut Vec<u8>) -> Result<Unknown<'env>> {
    let string = text_or_bytes(env, token);
    token.clear();
    string
}

/// V8's own UTF-8 decoder is several times slower than converting first.
fn wide_string<'env>(env: &'env Env, text: &str) -> Result<Unknown<'env>> {
    let copy_through = |units: &mut [u16]| {
        let len = convert_str_to_utf16(text, units);
        let string = node_api::utf16_string(env, &units[..len]);
        units[..len].zeroize();
        string
    };
    match text.len() {
        ..SHORT_LEN => copy_through(&mut [0; SHORT_LEN]),
        len if 2 * len < HAND_OVER_LEN => copy_through(&mut vec![0; len]),
        len => {
            let mut units = vec![0; len];
            let len = convert_str_to_utf16(text, &mut units);
            units.truncate(len);
            let string = JsStringUtf16::from_data(env, trimmed(units));
            Ok(string.map_err(|_| node_api::engine_refused())?.into_value().to_unknown())
        }
    }
}

/// V8 counts only the length, so it must not be left holding much more.
fn trimmed<T>(mut units: Vec<T>) -> Vec<T> {
    if units.capacity() > 2 * units.len() {
        units.shrink_to_fit();
    }
    units
}
