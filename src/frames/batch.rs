//! Many texts through one format. They arrive joined by NULs, which V8 does faster than it frames them.

use zeroize::zeroize_bytes;

use super::reply::Reply;
use crate::error::Result;

/// Replies with what `transform`, a `Format`'s `seal` or `open`, makes of each of `count` texts.
/// Returns false, having done nothing, if a text itself holds a NUL.
pub fn run(
    joined: &[u8],
    count: usize,
    mut reply: Reply,
    [input, output]: [&mut Vec<u8>; 2],
    transform: impl Fn(&mut Vec<u8>, &mut Vec<u8>) -> Result<()>,
) -> bool {
    if memchr::memchr_iter(0, joined).count() + 1 != count {
        return false;
    }
    let mut start = 0;
    for end in memchr::memchr_iter(0, joined).chain([joined.len()]) {
        input.clear();
        input.extend_from_slice(&joined[start..end]);
        start = end + 1;
        match transform(input, output) {
            Ok(()) => reply.text_or_bytes(output),
            Err(error) => reply.failure(&error),
        }
        zeroize_bytes(output);
        output.clear();
    }
    true
}
