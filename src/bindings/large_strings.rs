//! Strings whose memory stays ours. V8 would map fresh pages for a copy, which cost more than the cipher.

use std::cell::Cell;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use napi::Env;
use napi::bindgen_prelude::Unknown;
use zeroize::Zeroizing;

use super::node_api;
use crate::error::Result;
use crate::primitives::wiped::Wiped;

/// V8 starts a collection after each 64 MiB of outside memory, and more is made while it runs.
const SPARE_BYTES: usize = 128 << 20;

/// The buffers of one thread's collected strings, for its next results.
#[derive(Default)]
struct Spares(Mutex<Vec<Wiped>>);

impl Spares {
    fn lock(&self) -> MutexGuard<'_, Vec<Wiped>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

thread_local! {
    static SPARES: Arc<Spares> = Arc::default();
    /// What V8 was told since the last collection.
    static REPORTED_BYTES: Cell<i64> = const { Cell::new(0) };
}

/// An empty buffer, with the room of an earlier string if there is one.
pub fn spare() -> Wiped {
    SPARES.with(|spares| spares.lock().pop()).unwrap_or_default()
}

/// A string of one character per byte.
pub fn latin1(env: &Env, mut bytes: Wiped, is_secret: bool) -> Result<Unknown<'_>> {
    if bytes.capacity() > 2 * bytes.len() {
        if is_secret { bytes.shrink_to_fit() } else { bytes.shrink_public() }
    }
    report(env, bytes.len());
    node_api::external_latin1(env, bytes, way_back(is_secret))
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
        REPORTED_BYTES.set(REPORTED_BYTES.get() + bytes as i64);
    }
}

/// Returns a buffer to this thread's spares. Node 26 calls it on a thread of the collector, and this one may
/// have ended by then.
fn way_back(is_secret: bool) -> impl FnOnce(Wiped) + Send {
    let home = SPARES.with(Arc::downgrade);
    move |mut bytes| {
        if is_secret {
            bytes.clear();
        }
        bytes.clear_public();
        let Some(home) = home.upgrade() else { return };
        let mut spares = home.lock();
        if spares.iter().chain([&bytes]).map(Wiped::capacity).sum::<usize>() <= SPARE_BYTES {
            spares.push(bytes);
        }
    }
}

/// Withdraws the report, which has done its work. Frees the spares if no string needed one.
pub fn after_collection(env: &Env) {
    let bytes = REPORTED_BYTES.take();
    if bytes == 0 {
        SPARES.with(|spares| spares.lock().clear());
    }
    // Only a hint to the collector, so a failure changes nothing.
    let _ = env.adjust_external_memory(-bytes);
}

#[cfg(test)]
mod tests {
    use std::thread::spawn;

    use super::*;
    use crate::primitives::wiped::testing::{SECRET, leaks};

    #[test]
    fn a_buffer_returns_to_the_thread_that_lent_it() {
        let take_back = way_back(true);
        let collector = spawn(move || {
            take_back(SECRET.into());
            spare().capacity()
        });
        assert_eq!(collector.join().unwrap(), 0);
        let buffer = spare();
        assert_eq!((buffer.len(), buffer.capacity()), (0, SECRET.len()));
    }

    #[test]
    fn a_secret_is_wiped_after_its_thread_has_ended() {
        let from_ended_thread = |is_secret| spawn(move || way_back(is_secret)).join().unwrap();
        assert!(leaks(|| from_ended_thread(false)(SECRET.into())));
        assert!(!leaks(|| from_ended_thread(true)(SECRET.into())));
    }
}
