//! The functions that `lib/addon/native.ts` describes: convert, call a format, map the error.

pub mod field;
pub mod keyless;
pub mod keys;
pub mod kripke;
pub mod php;
pub mod seal_and_open;

mod job;
mod large_strings;
mod lists;
mod node_api;
mod registry;
mod results;
mod thread_state;
// Clippy runs for the host alone, and should see this too.
#[cfg(any(target_family = "wasm", clippy))]
#[cfg_attr(clippy, allow(dead_code))]
mod wasm;

use crate::error::Error;

/// A result whose error reaches JavaScript with a `code`. `#[napi]` knows it by this name.
type Result<T> = napi::Result<T, &'static str>;

impl From<Error> for napi::Error<&'static str> {
    fn from(error: Error) -> Self {
        Self::new(error.code.name(), error.message)
    }
}
