//! Strings whose memory stays ours. V8 would map fresh pages for a copy, which cost more than the cipher.

use std::cell::RefCell;

use napi::bindgen_prelude::Unknown;
use napi::{Env, JsStringUtf16};
use zeroize::zeroize_bytes;

use super::node_api::{self, created};
use crate::error::Result;

/// V8 starts a collection after each 64 MiB of outside memory, and more is made while it runs.
const SPARE_BYTES: usize = 128 << 20;

#[derive(Default)]
struct Stock {
    /// The buffers of collected strings, for the next results.
    spares: Vec<Vec<u8>>,
    /// What V8 was told since the last collection.
    reported_bytes: i64,
}

thread_local! {
    static STOCK: RefCell<Stock> = RefCell::default();
}

/// A string of one character per byte. It takes `bytes`, and leaves an empty buffer in their place.
pub fn latin1<'env>(env: &'env Env, bytes: &mut Vec<u8>, is_secret: bool) -> Result<Unknown<'env>> {
    let spare = STOCK.with_borrow_mut(|stock| stock.spares.pop()).unwrap_or_default();
    node_api::external_latin1(
        env,
        reported(env, std::mem::replace(bytes, spare)),
        if is_secret { wipe_and_keep } else { keep },
    )
}

pub fn utf16<'env>(env: &'env Env, units: Vec<u16>) -> Result<Unknown<'env>> {
    created(JsStringUtf16::from_data(env, reported(env, units)).map(JsStringUtf16::into_value))
}

/// Tells V8 what the string will weigh. On its own it starts no collection for such strings.
fn reported<T>(env: &Env, mut units: Vec<T>) -> Vec<T> {
    // When a worker ends, Node unloads the addon before V8 runs the string's finalizer.
    #[cfg(not(target_family = "wasm"))]
    napi::bindgen_prelude::retain_current_module_for_unload_safety();
    if units.capacity() > 2 * units.len() {
        units.shrink_to_fit();
    }
    let bytes = size_of_val(&units[..]) as i64;
    if env.adjust_external_memory(bytes).is_ok() {
        STOCK.with_borrow_mut(|stock| stock.reported_bytes += bytes);
    }
    units
}

fn wipe_and_keep(mut bytes: Vec<u8>) {
    zeroize_bytes(&mut bytes);
    keep(bytes);
}

/// Runs inside a collection, perhaps while the thread is ending.
fn keep(mut bytes: Vec<u8>) {
    bytes.clear();
    let _ = STOCK.try_with(|stock| {
        let spares = &mut stock.borrow_mut().spares;
        if spares.iter().chain([&bytes]).map(Vec::capacity).sum::<usize>() <= SPARE_BYTES {
            spares.push(bytes);
        }
    });
}

/// Withdraws the report, which has done its work. Frees the spares if no string needed one.
pub fn after_collection(env: &Env) {
    let bytes = STOCK.with_borrow_mut(|stock| {
        if stock.reported_bytes == 0 {
            stock.spares.clear();
        }
        std::mem::take(&mut stock.reported_bytes)
    });
    // Only a hint to the collector, so a failure changes nothing.
    let _ = env.adjust_external_memory(-bytes);
}
