//! What each JavaScript thread keeps between calls: its keys and its work space.

use std::any::Any;
use std::cell::RefCell;

use encoding_rs::mem::convert_str_to_utf16;
use napi::Env;
use napi::bindgen_prelude::Unknown;
use zeroize::{Zeroize, Zeroizing, zeroize_bytes};

use super::Result;
use super::node_api::{self, Found};
use super::registry::Registry;
use crate::error::{self, Code};
use crate::formats::field::Workspace;
use crate::limits::MAX_PLAINTEXT;
use crate::primitives::encoding::as_utf8;

/// Fresh pages cost more than the cipher, so each buffer keeps up to this much between calls.
const KEPT_BYTES: usize = 4 << 20;

/// Buffers that are empty when a call starts and wiped when it ends.
#[derive(Default)]
pub struct Scratch {
    pub input: Vec<u8>,
    pub output: Vec<u8>,
    pub context: Vec<u8>,
    pub reply: Vec<u8>,
    pub field: Workspace,
}

impl Scratch {
    #[inline]
    fn wipe(&mut self) {
        for buffer in [&mut self.input, &mut self.output, &mut self.context, &mut self.reply] {
            if !buffer.is_empty() {
                zeroize_bytes(buffer);
                buffer.clear();
            }
            if buffer.capacity() > KEPT_BYTES {
                *buffer = Vec::new();
            }
        }
    }
}

/// Wipes on every way out of a call, a panic included.
struct Lent<'a>(&'a mut Scratch);

impl Drop for Lent<'_> {
    #[inline]
    fn drop(&mut self) {
        self.0.wipe();
    }
}

thread_local! {
    static SESSION: RefCell<(Registry, Scratch)> = RefCell::default();
}

/// Runs one call. `call` must not run JavaScript, which could call us again.
#[inline]
pub fn with<T>(call: impl FnOnce(&mut Registry, &mut Scratch) -> error::Result<T>) -> Result<T> {
    SESSION.with_borrow_mut(|(registry, scratch)| call(registry, Lent(scratch).0)).map_err(Into::into)
}

/// Wipes the work space of FieldCipher, which only its own calls dirty.
pub fn wipe_field(scratch: &mut Scratch) {
    scratch.field.wipe(KEPT_BYTES);
}

/// Keeps what `expand` makes for as long as `owner` lives, and returns its id.
pub fn register<T: Any + Send + Sync>(
    env: &Env,
    owner: Unknown,
    expand: impl FnOnce() -> error::Result<T>,
) -> Result<u32> {
    let keyed = expand()?;
    with(|registry, _| {
        if registry.meet(env) {
            let forget =
                |env| SESSION.try_with(|session| session.borrow_mut().0.forget(env)).unwrap_or_default();
            let hooked = env.add_env_cleanup_hook(env.raw(), forget);
            hooked.map_err(|_| Code::Unsupported.because("The runtime has no cleanup hooks"))?;
        }
        registry.insert(env, owner, keyed)
    })
}

/// A copy of a string or bytes that is wiped on drop.
pub fn secret(value: Unknown) -> error::Result<Zeroizing<Vec<u8>>> {
    secret_and_kind(value).map(|(bytes, _)| bytes)
}

pub fn secret_and_kind(value: Unknown) -> error::Result<(Zeroizing<Vec<u8>>, Found)> {
    let mut bytes = Zeroizing::new(Vec::new());
    let found = node_api::read(value, MAX_PLAINTEXT, &mut bytes)?;
    Ok((bytes, found))
}

/// A string if `bytes` are UTF-8, and else a `Buffer`.
#[inline]
pub fn text_or_bytes<'env>(env: &'env Env, bytes: &[u8]) -> error::Result<Unknown<'env>> {
    if bytes.is_ascii() {
        return node_api::latin1_string(env, bytes);
    }
    match as_utf8(bytes) {
        Some(text) => wide_string(env, text),
        None => node_api::buffer(env, bytes),
    }
}

/// V8's own UTF-8 decoder is several times slower than converting first.
fn wide_string<'env>(env: &'env Env, text: &str) -> error::Result<Unknown<'env>> {
    thread_local! {
        static UNITS: RefCell<Vec<u16>> = RefCell::default();
    }
    UNITS.with_borrow_mut(|units| {
        if units.len() < text.len() {
            *units = vec![0; text.len()];
        }
        let len = convert_str_to_utf16(text, units);
        let string = node_api::utf16_string(env, &units[..len]);
        units[..len].zeroize();
        if units.len() > KEPT_BYTES / 2 {
            *units = Vec::new();
        }
        string
    })
}
