//! Bounds on size and depth. `lib/values/limits.ts` applies the same to live objects.

use crate::error::{Code, Result};

/// Bytes of plaintext in one value.
pub const MAX_PLAINTEXT: usize = 128 << 20;

/// Bytes in one token: hex doubles the plaintext, and the rest is room for framing.
pub const MAX_TOKEN: usize = 2 * MAX_PLAINTEXT + (1 << 16);

/// Levels of arrays and objects.
pub const MAX_DEPTH: usize = 512;

/// Refuses a `size` above `limit`, which is one of the two byte limits.
#[inline]
pub fn check_size(size: usize, limit: usize) -> Result<()> {
    if size > limit {
        return Err(Code::Limit.because("The value is over the limit of 128 MiB of plaintext"));
    }
    Ok(())
}

/// Refuses to open another level inside `depth` open ones.
#[inline]
pub fn check_depth(depth: usize) -> Result<()> {
    if depth >= MAX_DEPTH {
        return Err(Code::Limit.because("The value is nested deeper than the limit of 512 levels"));
    }
    Ok(())
}
