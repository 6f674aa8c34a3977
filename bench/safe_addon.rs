//! Crossing into Rust with napi-rs's safe types and doing nothing there, for `bench/crossing.js`.
#![allow(missing_docs)]

use napi::bindgen_prelude::{Either, External};
use napi_derive::napi;

/// As large as an expanded AES-256 key with its HMAC.
type Keys = [u8; 1024];

#[napi(catch_unwind)]
pub fn keys() -> External<Keys> {
    External::new_with_size_hint([7; 1024], 4096)
}

#[napi(catch_unwind)]
pub fn echo(_keys: &External<Keys>, data: Either<String, &[u8]>) -> String {
    match data {
        Either::A(text) => text,
        Either::B(bytes) => String::from_utf8_lossy(bytes).into_owned(),
    }
}
