//! Strings whose memory stays ours. V8 would map fresh pages for a copy, which cost more than the cipher.

use std::cell::RefCell;

use napi::Env;
use napi::bindgen_prelude::Unknown;
use zeroize::Zeroizing;

use super::node_api;
use crate::error::Result;
use crate::primitives::wiped::Wiped;

/// V8 starts a collection after each 64 MiB of outside memory, and more is made while it runs.
const SPARE_BYTES: usize = 128 << 20;

#[derive(Default)]
struct Stock {
    /// The buffers of collected strings, for the next results.
    spares: Vec<Wiped>,
    /// What V8 was told since the last collection.
    reported_bytes: i64,
}

thread_local! {
    static STOCK: RefCell<Stock> = RefCell::default();
}

/// An empty buffer, with the room of an earlier string if there is one.
pub fn spare() -> Wiped {
    STOCK.with_borrow_mut(|stock| stock.spares.pop()).unwrap_or_default()
}

/// A string of one character per byte.
pub fn latin1(env: &Env, mut bytes: Wiped, is_secret: bool) -> Result<Unknown<'_>> {
    if bytes.capacity() > 2 * bytes.len() {
        if is_secret { bytes.shrink_to_fit() } else { bytes.shrink_public() }
    }
    report(env, bytes.len());
    node_api::external_latin1(env, bytes, if is_secret { wipe_and_keep } else { keep })
}

pub fn utf16(env: &Env, units: Zeroizing<Vec<u16>>) -> Result<Unknown<'_>> {
    report(env, size_of_val(&units[..]));
    node_api::external_utf16(env, units)
}

/// Tells V8 what a string will weigh. On its own it starts no collection for such strings.
fn report(env: &Env, bytes: usize) {
    // When a worker ends, Node unloads the addon before V8 runs the string's finalizer.
    #[cfg(not(target_family = "wasm"))]
    napi::bindgen_prelude::retain_current_module_for_unload_safety();
    if env.adjust_external_memory(bytes as i64).is_ok() {
        STOCK.with_borrow_mut(|stock| stock.reported_bytes += bytes as i64);
    }
}

fn wipe_and_keep(mut bytes: Wiped) {
    bytes.clear();
    keep(bytes);
}

/// Runs inside a collection, perhaps while the thread is ending.
fn keep(mut bytes: Wiped) {
    bytes.clear_public();
    let _ = STOCK.try_with(|stock| {
        let spares = &mut stock.borrow_mut().spares;
        if spares.iter().chain([&bytes]).map(Wiped::capacity).sum::<usize>() <= SPARE_BYTES {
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
