//! Work for libuv's thread pool.

use std::panic::{AssertUnwindSafe, catch_unwind};

use napi::bindgen_prelude::{AsyncTask, PromiseRaw, Unknown};
use napi::{Env, JsError, JsValue, ScopedTask};
use zeroize::zeroize_bytes;

use super::results;
use crate::error::Result;

/// How a job's bytes reach JavaScript.
#[derive(Clone, Copy)]
pub enum Deliver {
    TextOrBytes,
    Bytes,
}

type Work = Box<dyn FnMut(&mut Vec<u8>) -> Result<()> + Send>;

/// A closure that fills a buffer.
pub struct Job {
    work: Work,
    output: Vec<u8>,
    deliver: Deliver,
}

impl Job {
    pub(super) fn start(
        deliver: Deliver,
        work: impl FnMut(&mut Vec<u8>) -> Result<()> + Send + 'static,
    ) -> AsyncTask<Self> {
        AsyncTask::new(Self { work: Box::new(work), output: Vec::new(), deliver })
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        zeroize_bytes(&mut self.output);
    }
}

impl<'env> ScopedTask<'env> for Job {
    type Output = Result<()>;
    type JsValue = Unknown<'env>;

    fn compute(&mut self) -> napi::Result<Self::Output> {
        // A panic that left this function would abort the process.
        catch_unwind(AssertUnwindSafe(|| (self.work)(&mut self.output)))
            .map_err(|_| napi::Error::from_reason("polycipher failed on the thread pool"))
    }

    fn resolve(&mut self, env: &'env Env, outcome: Self::Output) -> napi::Result<Self::JsValue> {
        let value = outcome.and_then(|()| match self.deliver {
            Deliver::TextOrBytes => results::text_or_bytes(env, &mut self.output),
            Deliver::Bytes => results::buffer(env, &self.output),
        });
        // Through a rejected promise, because on WebAssembly an `Err` from here would lose its code.
        value.or_else(|error| {
            let error = JsError::from(napi::Error::from(error)).into_unknown(*env);
            PromiseRaw::<()>::reject(env, error).map(|rejected| rejected.to_unknown())
        })
    }
}
