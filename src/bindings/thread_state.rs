//! What each JavaScript thread keeps between calls: its keys and its work space.

use std::any::Any;
use std::cell::RefCell;

use napi::Env;
use napi::bindgen_prelude::Unknown;

use super::Result;
use super::node_api::{self, Found};
use super::registry::Registry;
use crate::error::{self, Code};
use crate::formats::field::Workspace;
use crate::frames::reply::Reply;
use crate::limits::MAX_PLAINTEXT;
use crate::primitives::wiped::Wiped;

/// Fresh pages cost more than the cipher, so a buffer keeps up to this much until the next collection.
const KEPT_BYTES: usize = 64 << 20;
const KEPT_WHEN_IDLE: usize = 1 << 16;

/// Buffers that are empty when a call starts and wiped when it ends.
#[derive(Default)]
pub struct Scratch {
    pub input: Wiped,
    pub output: Wiped,
    /// A second argument.
    pub extra: Wiped,
    /// The joined results of a batch.
    pub parts: Wiped,
    pub reply: Reply,
    pub field: Workspace,
}

impl Scratch {
    /// Gives back the memory of large calls.
    pub fn trim(&mut self) {
        self.wipe(KEPT_WHEN_IDLE);
    }

    #[inline]
    fn wipe(&mut self, kept_bytes: usize) {
        for buffer in [&mut self.input, &mut self.output, &mut self.extra, &mut self.parts] {
            buffer.clear();
            if buffer.capacity() > kept_bytes {
                *buffer = Wiped::default();
            }
        }
        self.reply.clear();
        if self.reply.capacity() > kept_bytes {
            self.reply = Reply::default();
        }
        if self.field.capacity() > kept_bytes {
            self.field = Workspace::default();
        }
    }
}

/// Wipes on every way out of a call, a panic included.
struct Lent<'a>(&'a mut Scratch);

impl Drop for Lent<'_> {
    #[inline]
    fn drop(&mut self) {
        self.0.wipe(KEPT_BYTES);
    }
}

thread_local! {
    static STATE: RefCell<(Registry, Scratch)> = RefCell::default();
}

/// Runs one call. `call` must run no JavaScript but `collect`, since any other could call us again.
#[inline]
pub fn with<T>(call: impl FnOnce(&mut Registry, &mut Scratch) -> error::Result<T>) -> Result<T> {
    STATE.with_borrow_mut(|(registry, scratch)| call(registry, Lent(scratch).0)).map_err(Into::into)
}

/// Keeps what `expand` makes for as long as `owner` lives, and returns its id.
pub fn register<T: Any + Send + Sync>(
    env: &Env,
    owner: Unknown,
    expand: impl FnOnce() -> error::Result<T>,
) -> Result<u32> {
    let keyed = expand()?;
    with(|registry, _| {
        if !registry.knows(env) {
            let forget = |env| STATE.try_with(|state| state.borrow_mut().0.forget(env)).unwrap_or_default();
            let hooked = env.add_env_cleanup_hook(env.raw(), forget);
            hooked.map_err(|_| Code::Unsupported.because("The runtime has no cleanup hooks"))?;
            registry.remember(env);
        }
        registry.insert(env, owner, keyed)
    })
}

/// A copy of a string or bytes that is wiped on drop.
pub fn secret(value: Unknown) -> error::Result<Wiped> {
    secret_and_kind(value).map(|(bytes, _)| bytes)
}

pub fn secret_and_kind(value: Unknown) -> error::Result<(Wiped, Found)> {
    let mut bytes = Wiped::default();
    let found = node_api::read(value, MAX_PLAINTEXT, &mut bytes)?;
    Ok((bytes, found))
}
