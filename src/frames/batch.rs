//! Many texts through one format. They arrive joined by NULs, which V8 does faster than it frames them.
//!
//! Short results return in one string too, the last item of the reply, each behind a character that is its length:
//! V8 slices a string faster than we make the parts. A slice keeps the whole alive, so plaintext goes there only if
//! it is short enough for V8 to copy. Any other result is an item of its own, and has the length 0 there.

use super::reply::Reply;
use crate::formats::{Direction, Format};
use crate::primitives::wiped::Wiped;

/// V8 copies a substring that is shorter than this.
const SHARED_LEN: usize = 13;
/// A length must be one ASCII character.
const NOT_ASCII: usize = 0x80;

/// Buffers for `run`, which arrive empty.
pub struct Workspace<'a> {
    /// One text.
    pub input: &'a mut Wiped,
    /// Its result.
    pub output: &'a mut Wiped,
    /// The results that are joined.
    pub parts: &'a mut Wiped,
}

/// Replies with the result for each of `count` texts. Returns false, having done nothing, if one holds a NUL.
pub fn run(
    format: &dyn Format,
    direction: Direction,
    joined: &[u8],
    count: usize,
    reply: &mut Reply,
    Workspace { input, output, parts }: Workspace,
) -> bool {
    if memchr::memchr_iter(0, joined).count() + 1 != count {
        return false;
    }
    let seals = direction == Direction::Seal;
    let joined_below = if seals { NOT_ASCII } else { SHARED_LEN };
    let mut start = 0;
    for end in memchr::memchr_iter(0, joined).chain([joined.len()]) {
        input.extend_from_slice(&joined[start..end]);
        start = end + 1;
        match direction.apply(format, input, None, output) {
            Ok(()) if (1..joined_below).contains(&output.len()) && output.is_ascii() => {
                parts.push(output.len() as u8);
                parts.extend_from_slice(output);
            }
            Ok(()) => {
                parts.push(0);
                reply.plain(output);
            }
            Err(error) => {
                parts.push(0);
                reply.failure(&error);
                input.clear();
                output.clear();
            }
        }
        // It is a token, or was encrypted where it lay.
        input.clear_public();
        if seals { output.clear_public() } else { output.clear() }
    }
    reply.plain(parts);
    true
}
