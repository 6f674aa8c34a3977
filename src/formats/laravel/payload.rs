//! The envelope: base64 of the JSON `{iv, value, mac, tag}`.

use std::borrow::Cow;

use percent_encoding::percent_decode;
use serde::Deserialize;
use serde_json::value::RawValue;

use crate::error::{Code, Error, Result};
use crate::primitives::aead::Tag;
use crate::primitives::cipher::Iv;
use crate::primitives::encoding::Encoding::{Base64, Hex};
use crate::primitives::encoding::{as_utf8, decode_loose_base64};
use crate::primitives::hash::{HmacSha256, raw_tag};
use crate::primitives::wiped::Wiped;

pub fn invalid() -> Error {
    Code::BadPayload.because("The payload is invalid.")
}

/// The fields' texts, unescaped. An absent tag is empty.
pub struct Payload<'a> {
    pub iv: Cow<'a, [u8]>,
    pub value: Cow<'a, [u8]>,
    pub mac: Cow<'a, [u8]>,
    pub tag: Cow<'a, [u8]>,
}

#[derive(Deserialize)]
struct Fields<'a> {
    #[serde(borrow)]
    iv: &'a RawValue,
    value: &'a RawValue,
    mac: &'a RawValue,
    tag: Option<&'a RawValue>,
}

impl<'a> Payload<'a> {
    pub fn parse(json: &'a [u8]) -> Result<Self> {
        Self::parse_usual(json).map_or_else(|| Self::parse_any(json), Ok)
    }

    /// The layout that Laravel and we write, with no escapes. It takes a third of serde_json's time.
    fn parse_usual(json: &'a [u8]) -> Option<Self> {
        let mut rest = json;
        let mut field = |opening: &[u8]| {
            let text = rest.strip_prefix(opening)?;
            let (field, after) = text.split_at(memchr::memchr2(b'"', b'\\', text)?);
            rest = after;
            Some(Cow::Borrowed(field))
        };
        let (iv, value, mac) = (field(br#"{"iv":""#)?, field(br#"","value":""#)?, field(br#"","mac":""#)?);
        let tag = field(br#"","tag":""#).unwrap_or_default();
        (rest == br#""}"#).then_some(Self { iv, value, mac, tag })
    }

    fn parse_any(json: &'a [u8]) -> Result<Self> {
        let not_json = || Code::BadPayload.because("Encryptor decryptIt cannot parse json");
        let fields = serde_json::from_str::<Fields>(as_utf8(json).ok_or_else(not_json)?);
        let fields = fields.map_err(|error| if error.is_data() { invalid() } else { not_json() })?;
        // serde also fills a struct from an array.
        if !json.trim_ascii_start().starts_with(b"{") {
            return Err(invalid());
        }
        Ok(Self {
            iv: string(fields.iv).ok_or_else(invalid)?,
            value: string(fields.value).ok_or_else(invalid)?,
            // node-laravel-encryptor reports a number as a wrong MAC.
            mac: string(fields.mac)
                .or_else(|| is_number(fields.mac).then(Cow::default))
                .ok_or_else(invalid)?,
            tag: fields.tag.map_or(Some(Cow::default()), string).ok_or_else(invalid)?,
        })
    }
}

fn is_number(raw: &RawValue) -> bool {
    matches!(raw.get().as_bytes(), [b'-' | b'0'..=b'9', ..])
}

fn string(raw: &RawValue) -> Option<Cow<'_, [u8]>> {
    match raw.get().as_bytes() {
        [b'"', text @ .., b'"'] if memchr::memchr(b'\\', text).is_none() => Some(text.into()),
        _ => Some(serde_json::from_str::<String>(raw.get()).ok()?.into_bytes().into()),
    }
}

/// Appends the JSON inside `token`, which may be URL-encoded, unpadded or wrapped over lines.
pub fn unwrap(token: &[u8], json: &mut Wiped) {
    match memchr::memchr(b'%', token) {
        None => decode_loose_base64(token, json),
        Some(at) => {
            let mut decoded = Vec::with_capacity(token.len());
            decoded.extend_from_slice(&token[..at]);
            decoded.extend(percent_decode(&token[at..]));
            decode_loose_base64(&decoded, json);
        }
    }
}

/// Whether `token` has the shape of a payload. It says nothing of its MAC.
pub fn appears_encrypted(token: &[u8]) -> bool {
    let mut json = Wiped::default();
    unwrap(token, &mut json);
    Payload::parse(&json).is_ok()
}

/// Appends `before` and the base64 of `bytes`, and returns where the latter stands.
fn write_field(before: &str, bytes: &[u8], json: &mut Wiped) -> std::ops::Range<usize> {
    json.extend_from_slice(before.as_bytes());
    let start = json.len();
    Base64.encode(bytes, json);
    start..json.len()
}

pub fn write_signed(iv: &Iv, ciphertext: &[u8], mac: &HmacSha256, json: &mut Wiped) {
    let iv = write_field(r#"{"iv":""#, iv, json);
    let value = write_field(r#"","value":""#, ciphertext, json);
    let tag = raw_tag(mac, &[&json[iv], &json[value]]);
    json.extend_from_slice(br#"","mac":""#);
    Hex.encode(&tag, json);
    json.extend_from_slice(br#""}"#);
}

pub fn write_tagged(nonce: &[u8; 12], ciphertext: &[u8], tag: &Tag, json: &mut Wiped) {
    write_field(r#"{"iv":""#, nonce, json);
    write_field(r#"","value":""#, ciphertext, json);
    write_field(r#"","mac":"","tag":""#, tag, json);
    json.extend_from_slice(br#""}"#);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_come_in_any_order_and_escaped() {
        let payload = Payload::parse(br#"{"mac":"m","tag":null,"value":"a\/b","iv":"i","x":[1]}"#).unwrap();
        assert_eq!(
            [&*payload.iv, &payload.value, &payload.mac, &payload.tag],
            [&b"i"[..], b"a/b", b"m", b""]
        );
    }

    #[test]
    fn other_shapes_are_invalid() {
        for json in [
            r#"["i","v","m",""]"#,
            r#"{"iv":"","value":""}"#,
            r#"{"iv":1,"value":"","mac":""}"#,
            r#"{"iv":"","value":"","mac":null}"#,
            r#"{"iv":"","value":"","mac":["m"]}"#,
            "null",
        ] {
            assert_eq!(Payload::parse(json.as_bytes()).err(), Some(invalid()), "{json}");
        }
    }
}
