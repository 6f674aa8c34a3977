//! Hex and base64. The crates pick their SIMD code at run time.

use base64_simd::{AsOut, Base64};
use zeroize::Zeroizing;

use crate::primitives::wiped::Wiped;

/// A way to write bytes as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// Written in lower case, read in either.
    Hex,
    /// The standard alphabet, padded.
    Base64,
    /// The URL alphabet, unpadded.
    Base64Url,
}

impl Encoding {
    #[inline]
    fn base64(self) -> Option<&'static Base64> {
        match self {
            Self::Hex => None,
            Self::Base64 => Some(&base64_simd::STANDARD),
            Self::Base64Url => Some(&base64_simd::URL_SAFE_NO_PAD),
        }
    }

    /// Characters in the text for `len` bytes.
    #[inline]
    pub fn encoded_len(self, len: usize) -> usize {
        self.base64().map_or(2 * len, |base64| base64.encoded_length(len))
    }

    /// Appends the text for `bytes`.
    #[inline]
    pub fn encode(self, bytes: &[u8], text: &mut Wiped) {
        // With room for the IV and tag that may follow, which would otherwise double a large buffer.
        text.append_with(self.encoded_len(bytes.len()) + 256, |text| match self.base64() {
            Some(base64) => base64.encode_append(bytes, text),
            None => hex_simd::encode_append(bytes, text, hex_simd::AsciiCase::Lower),
        });
    }

    /// Writes the text for a short value into `space`, which must be large enough.
    #[inline]
    pub fn encode_into<'a>(self, bytes: &[u8], space: &'a mut [u8]) -> &'a [u8] {
        match self.base64() {
            Some(base64) => base64.encode(bytes, space.as_out()),
            None => hex_simd::encode(bytes, space.as_out(), hex_simd::AsciiCase::Lower),
        }
    }

    /// Appends the bytes of canonical `text`; `None` for any other.
    #[inline]
    #[must_use]
    pub fn decode(self, text: &[u8], bytes: &mut Wiped) -> Option<()> {
        match self.base64() {
            Some(base64) => bytes.append_with(base64.estimated_decoded_length(text.len()), |bytes| {
                base64.decode_append(text, bytes).ok()
            }),
            None => bytes.append_with(text.len() / 2, |bytes| hex_simd::decode_append(text, bytes).ok()),
        }
    }

    /// The bytes of canonical `text`, if there are exactly `N`.
    #[inline]
    pub fn decode_array<const N: usize>(self, text: &[u8]) -> Option<[u8; N]> {
        let mut bytes = [0; N];
        match self.base64() {
            Some(base64) if base64.decoded_length(text).ok()? == N => {
                base64.decode(text, bytes[..].as_out()).ok()?
            }
            None if text.len() == 2 * N => hex_simd::decode(text, bytes[..].as_out()).ok()?,
            _ => return None,
        };
        Some(bytes)
    }
}

/// Appends base64 as Node's `Buffer` reads it: either alphabet, padding optional, other bytes skipped.
#[inline]
pub fn decode_loose_base64(text: &[u8], bytes: &mut Wiped) {
    if Encoding::Base64.decode(text, bytes).is_none() {
        decode_untidy_base64(text, bytes);
    }
}

/// The bytes of loosely read base64, if there are exactly `N`.
#[inline]
pub fn loose_base64_array<const N: usize>(text: &[u8]) -> Option<[u8; N]> {
    Encoding::Base64.decode_array(text).or_else(|| {
        let mut bytes = Wiped::default();
        decode_untidy_base64(text, &mut bytes);
        bytes[..].try_into().ok()
    })
}

#[cold]
fn decode_untidy_base64(text: &[u8], bytes: &mut Wiped) {
    let mut tidy = Zeroizing::new(Vec::with_capacity(text.len()));
    tidy.extend(text.iter().take_while(|&&byte| byte != b'=').filter_map(|&byte| match byte {
        b'-' => Some(b'+'),
        b'_' => Some(b'/'),
        b'+' | b'/' => Some(byte),
        _ => byte.is_ascii_alphanumeric().then_some(byte),
    }));
    if tidy.len() % 4 == 1 {
        tidy.pop();
    }
    if let Ok(decoded) = base64_simd::forgiving_decode_inplace(&mut tidy) {
        bytes.extend_from_slice(decoded);
    }
}

/// `bytes` as text, if they are UTF-8.
#[inline]
pub fn as_utf8(bytes: &[u8]) -> Option<&str> {
    simdutf8::basic::from_utf8(bytes).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strict_decoding_takes_only_canonical_text() {
        assert_eq!(Encoding::Base64Url.decode_array(b"QQ"), Some(*b"A"));
        for text in [&b"QR"[..], b"QQ==", b"Q", b"QUE", b"Q ", b""] {
            assert_eq!(Encoding::Base64Url.decode_array::<1>(text), None);
        }
        assert_eq!(Encoding::Hex.decode_array(b"0aFf"), Some([10, 255]));
        assert_eq!(Encoding::Hex.decode_array::<2>(b"0aFg"), None);
    }

    #[test]
    fn loose_base64_reads_what_node_reads() {
        for text in [&b"+/8="[..], b"-_8", b" +/\r\n8=\n", b"\"+/8=\"", b"+/9"] {
            assert_eq!(loose_base64_array(text), Some([0xfb, 0xff]));
        }
    }

    #[test]
    fn a_failed_strict_attempt_leaves_nothing_behind() {
        let mut bytes = Wiped::from(&b"x"[..]);
        decode_loose_base64(b"QUFB\nQUFBQUF", &mut bytes);
        assert_eq!(&*bytes, b"xAAAAAAAA");
    }
}
