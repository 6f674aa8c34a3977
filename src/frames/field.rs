//! FieldCipher's values. A request sets the label and context, which hold for the values after it.

use super::reply::{BYTES, Reply, TEXT};
use super::request::{Request, malformed};
use crate::error::{Code, Result};
use crate::formats::field::{FieldKeys, Place, Workspace, token_len};
use crate::limits::{MAX_PLAINTEXT, check_size};
use crate::primitives::encoding::as_utf8;

const LABEL: u8 = b'L';
const CONTEXT: u8 = b'C';
const OPEN: u8 = b'O';
const ROTATE: u8 = b'R';
/// The reply for a token that needs no rotation.
const KEPT: u8 = b'=';

/// Answers each value. A frame whose tag is one of the format's type letters is sealed.
pub fn run(keys: &FieldKeys, request: Request, mut reply: Reply, work: &mut Workspace, token: &mut Vec<u8>) {
    let mut place = Place::default();
    for (tag, content) in request {
        token.clear();
        let outcome = match tag {
            LABEL => {
                place.label = content;
                continue;
            }
            CONTEXT => {
                place.context = content;
                continue;
            }
            OPEN => keys.open(place, content, work).and_then(|(kind, value)| typed(kind, value, &mut reply)),
            ROTATE => keys
                .rotate(place, content, work, token)
                .map(|is_new| if is_new { reply.ascii(TEXT, token) } else { reply.head(KEPT, 0) }),
            kind => check_size(content.len(), MAX_PLAINTEXT).map(|()| {
                reply.head(TEXT, token_len(content.len()) as u64);
                keys.seal(place, kind, content, work, reply.0);
            }),
        };
        if let Err(error) = outcome {
            reply.failure(&error);
            break;
        }
    }
    work.wipe();
}

/// Replies under the value's type letter.
fn typed(kind: u8, value: &[u8], reply: &mut Reply) -> Result<()> {
    check_size(value.len(), MAX_PLAINTEXT)?;
    let unreadable = || Code::BadPayload.because("The token is authentic, but its content is malformed");
    match kind {
        b's' | b'i' | b'd' | b'j' => reply.text(kind, as_utf8(value).ok_or_else(unreadable)?),
        b'b' => reply.bytes(BYTES, value),
        b'n' => {
            let bits = u64::from_be_bytes(value.try_into().map_err(|_| unreadable())?);
            reply.head(kind, bits >> 32);
            reply.head(kind, bits & u64::from(u32::MAX));
        }
        _ => return Err(unreadable()),
    }
    Ok(())
}

/// Appends the blind index for a request of a label and a value.
pub fn blind_index(keys: &FieldKeys, mut request: Request, index: &mut Vec<u8>) -> Result<()> {
    let (Some((LABEL, label)), Some((kind, value))) = (request.next(), request.next()) else {
        return Err(malformed());
    };
    check_size(value.len(), MAX_PLAINTEXT)?;
    keys.blind_index(label, kind, value, index)
}
