//! PHP's `serialize` format. Nothing here runs code or builds a tree.
//!
//! PHP numbers the values that it writes from 1, and `r:` and `R:` point at those slots. Every
//! value takes one, except `R:` itself.

mod json;
mod reader;
mod scanner;
mod writer;

pub use json::JsonWriter;
pub use reader::{Key, Visitor, read};
pub use writer::Writer;

/// The largest integer that a JavaScript number holds exactly.
pub const MAX_SAFE_INTEGER: u64 = (1 << 53) - 1;

/// The integer that PHP stores in place of the array key `key`, if any.
fn integer_key(key: &[u8]) -> Option<i64> {
    match key {
        [b'0'] | [b'1'..=b'9', ..] | [b'-', b'1'..=b'9', ..] => str::from_utf8(key).ok()?.parse().ok(),
        _ => None,
    }
}

/// Whether `text` starts so much like a serialized value that a failure to read it means damage.
pub fn starts_like_serialized(text: &[u8]) -> bool {
    let [kind, b':', rest @ ..] = text else { return false };
    let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let counted = digits > 0 && rest.get(digits) == Some(&b':');
    let closed = || memchr::memchr2(b';', b'}', rest).is_some();
    match kind {
        b's' => counted && rest.contains(&b'"') && closed(),
        b'a' | b'O' => counted && closed(),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_canonical_integers_are_integer_keys() {
        assert_eq!(integer_key(b"0"), Some(0));
        assert_eq!(integer_key(b"-17"), Some(-17));
        for key in ["", "-0", "007", "+1", "1.0", "1 ", "9223372036854775808"] {
            assert_eq!(integer_key(key.as_bytes()), None, "{key}");
        }
    }

    #[test]
    fn prose_does_not_look_serialized() {
        assert!(starts_like_serialized(b"a:2:{i:0;"));
        for text in ["a:b", "s: see below;", "a:1:2", "s:5:x;", ""] {
            assert!(!starts_like_serialized(text.as_bytes()), "{text}");
        }
    }
}
