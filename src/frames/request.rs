//! Frames from JavaScript: a tag, the content's length in 4 little-endian bytes, the content.

use crate::error::{Code, Error, Result};

/// The unread part of a request.
pub struct Request<'a>(pub &'a [u8]);

/// The error for a request that our own JavaScript would not write.
pub fn malformed() -> Error {
    Code::BadArgument.because("Malformed request to the addon")
}

impl<'a> Iterator for Request<'a> {
    type Item = (u8, &'a [u8]);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let (&[tag, ref len @ ..], rest) = self.0.split_first_chunk::<5>()?;
        let (content, rest) = rest.split_at_checked(u32::from_le_bytes(*len) as usize)?;
        self.0 = rest;
        Some((tag, content))
    }
}

impl<'a> Request<'a> {
    /// The next frame, which must exist.
    #[inline]
    pub fn frame(&mut self) -> Result<(u8, &'a [u8])> {
        self.next().ok_or_else(malformed)
    }
}

/// The content of a number frame: a double, big-endian.
#[inline]
pub fn number(content: &[u8]) -> Result<f64> {
    content.try_into().map(f64::from_be_bytes).map_err(|_| malformed())
}
