//! Frames for JavaScript: a tag, a size, and for most tags that many UTF-16 units of text.
//!
//! A size takes six bits per character, low bits first, with bit 6 set on all but the last.
//! So a reply is ASCII whenever its contents are, and V8 stores it in one byte per character.

use crate::error::Error;
use crate::primitives::encoding::{Encoding, as_utf8};

/// Text.
pub const TEXT: u8 = b's';
/// Bytes, in base64.
pub const BYTES: u8 = b'b';
/// An error's code, a space, and its message.
const FAILURE: u8 = b'!';

/// A reply being written, as UTF-8.
pub struct Reply<'a>(pub &'a mut Vec<u8>);

impl Reply<'_> {
    /// A frame that is only a number.
    #[inline]
    pub fn head(&mut self, tag: u8, mut size: u64) {
        self.0.push(tag);
        while size >= 0x40 {
            self.0.push(0x40 | (size & 0x3f) as u8);
            size >>= 6;
        }
        self.0.push(size as u8);
    }

    /// A frame of text that is known to be ASCII.
    #[inline]
    pub fn ascii(&mut self, tag: u8, text: &[u8]) {
        debug_assert!(text.is_ascii());
        self.head(tag, text.len() as u64);
        self.0.extend_from_slice(text);
    }

    /// A frame of text.
    pub fn text(&mut self, tag: u8, text: &str) {
        self.head(tag, utf16_len(text) as u64);
        self.0.extend_from_slice(text.as_bytes());
    }

    /// A frame of bytes.
    pub fn bytes(&mut self, tag: u8, bytes: &[u8]) {
        self.head(tag, Encoding::Base64.encoded_len(bytes.len()) as u64);
        Encoding::Base64.encode(bytes, self.0);
    }

    /// A `TEXT` frame if `bytes` are UTF-8, and else a `BYTES` frame.
    #[inline]
    pub fn text_or_bytes(&mut self, bytes: &[u8]) {
        if bytes.is_ascii() {
            return self.ascii(TEXT, bytes);
        }
        match as_utf8(bytes) {
            Some(text) => self.text(TEXT, text),
            None => self.bytes(BYTES, bytes),
        }
    }

    /// Stands in for the one value that failed, so that the caller can name its field.
    #[cold]
    pub fn failure(&mut self, error: &Error) {
        self.text(FAILURE, &format!("{} {}", error.code.name(), error.message));
    }
}

/// A unit for each byte that starts a character, and one more where it starts four bytes.
fn utf16_len(text: &str) -> usize {
    // Sums that fit a byte let the compiler vectorize.
    let units = |chunk: &[u8]| {
        chunk.iter().map(|&byte| u8::from(byte & 0xc0 != 0x80) + u8::from(byte >= 0xf0)).sum::<u8>()
    };
    text.as_bytes().chunks(192).map(|chunk| usize::from(units(chunk))).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_count_utf16_units() {
        for text in ["", "aé€🔑", &"🔑".repeat(500), &"a".repeat(500)] {
            assert_eq!(utf16_len(text), text.encode_utf16().count());
        }
    }

    #[test]
    fn sizes_stay_ascii() {
        let mut bytes = Vec::new();
        Reply(&mut bytes).head(b'x', 64 * 5 + 63);
        assert_eq!(bytes, [b'x', 0x7f, 5]);
    }
}
