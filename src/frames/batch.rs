//! Many texts through one format. They arrive joined by NULs, which V8 does faster than it frames them.

use super::reply::Reply;
use crate::error::Result;
use crate::primitives::wiped::Wiped;

/// Replies with what `transform`, a `Format`'s `seal` or `open`, makes of each of `count` texts.
/// Returns false, having done nothing, if a text itself holds a NUL.
pub fn run(
    joined: &[u8],
    count: usize,
    reply: &mut Reply,
    [input, output]: [&mut Wiped; 2],
    transform: impl Fn(&mut Wiped, &mut Wiped) -> Result<()>,
) -> bool {
    if memchr::memchr_iter(0, joined).count() + 1 != count {
        return false;
    }
    let mut start = 0;
    for end in memchr::memchr_iter(0, joined).chain([joined.len()]) {
        input.extend_from_slice(&joined[start..end]);
        start = end + 1;
        match transform(input, output) {
            Ok(()) => reply.plain(output),
            Err(error) => reply.failure(&error),
        }
        input.clear();
        output.clear();
    }
    true
}
