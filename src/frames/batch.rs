//! Many values through one format: a reply frame for each request frame.

use zeroize::zeroize_bytes;

use super::reply::Reply;
use super::request::Request;
use crate::error::Result;

/// Replies with what `transform` makes of each frame: a `Format`'s `seal` or `open`.
pub fn run(
    request: Request,
    mut reply: Reply,
    [input, output]: [&mut Vec<u8>; 2],
    transform: impl Fn(&mut Vec<u8>, &mut Vec<u8>) -> Result<()>,
) {
    for (_, content) in request {
        input.clear();
        input.extend_from_slice(content);
        match transform(input, output) {
            Ok(()) => reply.text_or_bytes(output),
            Err(error) => reply.failure(&error),
        }
        zeroize_bytes(output);
        output.clear();
    }
}
