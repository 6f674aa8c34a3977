//! The one home of `unsafe`: Node-API calls that napi-rs wraps at a higher price.
//!
//! Its strings allocate and ask V8 for the length in a second pass, and its `External` takes a lock
//! per call and is freed only when the event loop turns. `docs/performance.md` has the measured gain.
#![allow(unsafe_code)]

use std::ffi::c_void;
use std::ptr::null_mut;

use napi::bindgen_prelude::Unknown;
use napi::{Env, JsValue, sys};

use crate::error::{Code, Error, Result};
use crate::limits::check_size;
use crate::primitives::cipher::BLOCK;

const OK: sys::napi_status = sys::Status::napi_ok;

/// What kind of value `read` found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Found {
    Text,
    Bytes,
}

/// Copies a string, as UTF-8, or a `Uint8Array` into the empty `buffer`, with room for padding.
#[inline]
pub fn read(value: Unknown, limit: usize, buffer: &mut Vec<u8>) -> Result<Found> {
    let (env, raw) = (value.value().env, value.raw());
    let mut units = 0;
    // SAFETY: `value` is live in `env`. Given no buffer, the call only writes the length.
    if unsafe { sys::napi_get_value_string_utf16(env, raw, null_mut(), 0, &mut units) } != OK {
        return with_bytes(value, |bytes| {
            check_size(bytes.len(), limit)?;
            buffer.reserve(bytes.len() + BLOCK);
            buffer.extend_from_slice(bytes);
            Ok(Found::Bytes)
        });
    }
    check_size(units, limit)?;
    buffer.clear();
    buffer.reserve(3 * units + BLOCK);
    let mut written = 0;
    // SAFETY: the call writes no more than the capacity, and reports how many bytes it initialized.
    unsafe {
        let start = buffer.as_mut_ptr().cast();
        succeeded(sys::napi_get_value_string_utf8(env, raw, start, 3 * units + BLOCK, &mut written))?;
        buffer.set_len(written);
    }
    check_size(written, limit).map(|()| Found::Text)
}

/// Lends the bytes of a `Uint8Array` to `borrow`, which must not run JavaScript.
#[inline]
pub fn with_bytes<T>(value: Unknown, borrow: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
    let (mut kind, mut len, mut data) = (0, 0, null_mut::<c_void>());
    // SAFETY: `value` is live in its environment, and null means that an output is not wanted.
    let status = unsafe {
        let (env, raw) = (value.value().env, value.raw());
        sys::napi_get_typedarray_info(env, raw, &mut kind, &mut len, &mut data, null_mut(), null_mut())
    };
    if status != OK || kind != sys::TypedarrayType::uint8_array {
        return Err(Code::BadArgument.because("Expected a string or bytes"));
    }
    if len == 0 || data.is_null() {
        return borrow(&[]);
    }
    // SAFETY: V8 keeps these `len` bytes in place until JavaScript runs again. No other thread writes
    // them, because `lib/shared/arguments.ts` copies views of shared memory.
    borrow(unsafe { std::slice::from_raw_parts(data.cast(), len) })
}

pub fn engine_refused() -> Error {
    Code::Limit.because("The JavaScript engine cannot hold the value")
}

#[inline]
fn succeeded(status: sys::napi_status) -> Result<()> {
    if status == OK { Ok(()) } else { Err(engine_refused()) }
}

/// Wraps the value that a `napi_create_*` call writes.
#[inline]
fn created<'env>(
    env: &'env Env,
    create: impl FnOnce(&mut sys::napi_value) -> sys::napi_status,
) -> Result<Unknown<'env>> {
    let mut value = null_mut();
    succeeded(create(&mut value))?;
    // SAFETY: the call succeeded, so `value` is live in `env`.
    Ok(unsafe { Unknown::from_raw_unchecked(env.raw(), value) })
}

/// A string of one character per byte.
#[inline]
pub fn latin1_string<'env>(env: &'env Env, bytes: &[u8]) -> Result<Unknown<'env>> {
    // SAFETY: the pointer and length are one slice's, and V8 copies it.
    created(env, |value| unsafe {
        sys::napi_create_string_latin1(env.raw(), bytes.as_ptr().cast(), bytes.len() as _, value)
    })
}

/// A string of these UTF-16 units.
pub fn utf16_string<'env>(env: &'env Env, units: &[u16]) -> Result<Unknown<'env>> {
    // SAFETY: the pointer and length are one slice's, and V8 copies it.
    created(env, |value| unsafe {
        sys::napi_create_string_utf16(env.raw(), units.as_ptr(), units.len() as _, value)
    })
}

/// A `Buffer` that V8 owns, so that no finalizer has to run.
pub fn buffer<'env>(env: &'env Env, bytes: &[u8]) -> Result<Unknown<'env>> {
    // SAFETY: the pointer and length are one slice's, and Node copies it.
    created(env, |value| unsafe {
        sys::napi_create_buffer_copy(env.raw(), bytes.len(), bytes.as_ptr().cast(), null_mut(), value)
    })
}

/// A reference that does not keep its object alive.
///
/// It has no `Drop`, because a thread's locals outlive its environment. Whoever holds one must
/// `release` it by the time that its environment's cleanup hooks have run.
pub struct WeakRef {
    env: sys::napi_env,
    reference: sys::napi_ref,
}

impl WeakRef {
    pub fn new(object: Unknown) -> Result<Self> {
        let (env, mut reference) = (object.value().env, null_mut());
        // SAFETY: `object` is live in `env`. A count of zero makes the reference weak.
        succeeded(unsafe { sys::napi_create_reference(env, object.raw(), 0, &mut reference) })?;
        Ok(Self { env, reference })
    }

    pub fn belongs_to(&self, env: sys::napi_env) -> bool {
        self.env == env
    }

    /// Whether the object was collected. Taking an `Env` shows that a handle scope is open.
    pub fn is_dead(&self, _: &Env) -> bool {
        let mut value = null_mut();
        // SAFETY: the reference is unreleased, so its environment is live, and on this thread.
        let status = unsafe { sys::napi_get_reference_value(self.env, self.reference, &mut value) };
        status == OK && value.is_null()
    }

    pub fn release(self) {
        // SAFETY: as in `is_dead`, and taking `self` rules out a second release.
        unsafe { sys::napi_delete_reference(self.env, self.reference) };
    }
}
