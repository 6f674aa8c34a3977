//! What WebAssembly needs besides Node-API. `lib/addon/wasm/` is the other side.
#![allow(unsafe_code)]

use std::alloc::{Layout, alloc, dealloc};
use std::ptr::null_mut;

use napi::JsValue;
use napi::bindgen_prelude::Unknown;
use napi::sys::napi_value;
use zeroize::Zeroizing;

use super::thread_state;
use crate::error::{Code, Result};

#[link(wasm_import_module = "polycipher")]
unsafe extern "C" {
    /// Fills `len` bytes from the host's CSPRNG, or does not return.
    fn fill_random(start: *mut u8, len: usize);
    /// The length of a `Uint8Array`, up to `max_len`. Any other value gives a negative number.
    fn byte_length(value: napi_value, max_len: usize) -> f64;
    /// Writes the first `len` bytes of a `Uint8Array`, or does not return.
    fn copy_bytes(value: napi_value, start: *mut u8, len: usize);
}

/// Lends a copy of up to `max_len` bytes of a `Uint8Array`, and wipes it.
///
/// emnapi would copy the whole `ArrayBuffer`, and keep that copy unwiped until a collection.
pub fn with_prefix<T>(value: Unknown, max_len: usize, borrow: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
    // SAFETY: `value` is live, and the host only reads it.
    let len = unsafe { byte_length(value.raw(), max_len) };
    if len < 0.0 {
        return Err(Code::BadArgument.because("Expected a string or bytes"));
    }
    let mut bytes = Zeroizing::new(vec![0; len as usize]);
    // SAFETY: the host writes as many bytes as there are.
    unsafe { copy_bytes(value.raw(), bytes.as_mut_ptr(), bytes.len()) };
    borrow(&bytes)
}

/// The backend of `getrandom`, which `.cargo/config.toml` selects.
#[unsafe(no_mangle)]
unsafe fn __getrandom_v03_custom(start: *mut u8, len: usize) -> std::result::Result<(), getrandom::Error> {
    // SAFETY: `getrandom` passes `len` writable bytes.
    unsafe { fill_random(start, len) };
    Ok(())
}

/// Makes the next id follow `id`, so that an instance can take over the keys of the one before it.
#[unsafe(no_mangle)]
extern "C" fn resume_after(id: u32) {
    let _ = thread_state::with(|registry, _| {
        registry.resume_after(id);
        Ok(())
    });
}

/// Room in front of a block for its size, which `free` is not told. It is also the alignment.
const HEADER: usize = 8;

/// For emnapi's own records.
#[unsafe(no_mangle)]
extern "C" fn malloc(size: usize) -> *mut u8 {
    let Ok(layout) = Layout::from_size_align(size.saturating_add(HEADER), HEADER) else {
        return null_mut();
    };
    // SAFETY: the layout is not empty, and has an aligned header to write to.
    unsafe {
        let block = alloc(layout);
        if block.is_null() {
            return block;
        }
        block.cast::<usize>().write(layout.size());
        block.add(HEADER)
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn free(start: *mut u8) {
    if start.is_null() {
        return;
    }
    // SAFETY: `start` came from `malloc`, so its header holds the size of a valid layout.
    unsafe {
        let block = start.sub(HEADER);
        dealloc(block, Layout::from_size_align_unchecked(block.cast::<usize>().read(), HEADER));
    }
}
