//! PHP values as frames, in both directions. `lib/php/tags.ts` has the same tags.

use super::reply::Reply;
use super::request::{Request, malformed, number};
use crate::error::{Code, Result};
use crate::limits::{MAX_PLAINTEXT, check_depth, check_size};
use crate::php::{self, Key, Visitor, Writer};

const NULL: u8 = b'N';
const TRUE: u8 = b'T';
const FALSE: u8 = b'F';
/// A double in a request; decimal text in a reply.
const NUMBER: u8 = b'n';
/// In a reply, a safe integer that is not negative, as the frame's size.
const NATURAL: u8 = b'u';
/// Decimal text.
const BIGINT: u8 = b'i';
const STRING: u8 = b's';
/// In a request, a key that stays a string even if it looks like an integer.
const PROPERTY: u8 = b'p';
/// A count, then entries. In a request they have no keys.
const LIST: u8 = b'[';
/// A count, then keys and values.
const MAP: u8 = b'{';
/// A count, the class, then keys and values.
const OBJECT: u8 = b'O';
/// The class, then the data.
const CUSTOM: u8 = b'C';
/// The class, then the case.
const ENUM: u8 = b'E';
/// An ordinal: of containers in a request, of all values in a reply.
const REFERENCE: u8 = b'r';

const MAX_SAFE_INTEGER: i64 = (1 << 53) - 1;

/// Appends the serialization of the one value in `request`.
pub fn serialize(mut request: Request, output: &mut Vec<u8>) -> Result<()> {
    write_value(&mut request, &mut Writer::new(output), 0)?;
    check_size(output.len(), MAX_PLAINTEXT)
}

fn write_value(request: &mut Request, writer: &mut Writer, depth: usize) -> Result<()> {
    let (tag, content) = request.frame()?;
    match tag {
        NULL => writer.null(),
        TRUE | FALSE => writer.bool(tag == TRUE),
        NUMBER => {
            let value = number(content)?;
            let integer = value as i64;
            // By bits, so that -0 stays a float.
            if (integer as f64).to_bits() == value.to_bits()
                && integer.unsigned_abs() <= MAX_SAFE_INTEGER as u64
            {
                writer.int(integer);
            } else {
                writer.float(value);
            }
        }
        BIGINT => writer.int(
            str::from_utf8(content)
                .ok()
                .and_then(|text| text.parse().ok())
                .ok_or_else(|| Code::BadArgument.because("A bigint is outside PHP's 64 bits"))?,
        ),
        STRING => writer.string(content),
        LIST | MAP | OBJECT => write_entries(tag, number(content)? as usize, request, writer, depth)?,
        CUSTOM => writer.custom(content, request.frame()?.1)?,
        ENUM => writer.enum_case(content, request.frame()?.1),
        REFERENCE => writer.reference(number(content)? as usize)?,
        _ => return Err(malformed()),
    }
    Ok(())
}

fn write_entries(
    tag: u8,
    count: usize,
    request: &mut Request,
    writer: &mut Writer,
    depth: usize,
) -> Result<()> {
    check_depth(depth)?;
    match tag {
        OBJECT => writer.begin_object(request.frame()?.1, count),
        _ => writer.begin_array(count),
    }
    for index in 0..count {
        if tag == LIST {
            writer.index(index);
        } else {
            match request.frame()? {
                (PROPERTY, name) => writer.property(name),
                (_, key) => writer.key(key),
            }
        }
        write_value(request, writer, depth + 1)?;
    }
    writer.end();
    Ok(())
}

/// Replies with the value in `input`. Only white space may follow it.
pub fn unserialize(input: &[u8], reply: &mut Reply) -> Result<()> {
    let len = php::read(input, reply)?;
    if !input[len..].trim_ascii().is_empty() {
        return Err(Code::BadPayload
            .because(format!("Malformed PHP data: the value ends at byte {len}, before the input")));
    }
    Ok(())
}

/// Replies with the value in `plain` if it is serialized, and else with `plain` itself.
pub fn unserialize_if_serialized(plain: &[u8], reply: &mut Reply) -> Result<()> {
    if matches!(plain, [_, b':', ..] | [b'N', b';', ..]) {
        match php::read(plain, reply) {
            Ok(len) if plain[len..].trim_ascii().is_empty() => return Ok(()),
            Err(error) if error.code != Code::BadPayload => return Err(error),
            Err(_) if php::starts_like_serialized(plain) => {
                return Err(Code::BadPayload.because("phpUnSerialize Error unserialize data"));
            }
            _ => reply.0.clear(),
        }
    }
    reply.text_or_bytes(plain);
    Ok(())
}

impl Visitor for Reply<'_> {
    fn null(&mut self) {
        self.head(NULL, 0);
    }

    fn bool(&mut self, value: bool) {
        self.head(if value { TRUE } else { FALSE }, 0);
    }

    fn int(&mut self, value: i64) {
        match value {
            0..=MAX_SAFE_INTEGER => self.head(NATURAL, value as u64),
            _ if value.unsigned_abs() <= MAX_SAFE_INTEGER as u64 => {
                self.ascii(NUMBER, value.to_string().as_bytes())
            }
            _ => self.ascii(BIGINT, value.to_string().as_bytes()),
        }
    }

    fn float(&mut self, text: &str) {
        self.ascii(NUMBER, text.as_bytes());
    }

    fn string(&mut self, bytes: &[u8]) {
        self.text_or_bytes(bytes);
    }

    fn begin_array(&mut self, count: usize) -> usize {
        let tag_position = self.0.len();
        self.head(MAP, count as u64);
        tag_position
    }

    fn end_array(&mut self, tag_position: usize, is_list: bool) {
        if is_list {
            self.0[tag_position] = LIST;
        }
    }

    fn begin_object(&mut self, class: &[u8], count: usize) {
        self.head(OBJECT, count as u64);
        self.text_or_bytes(class);
    }

    fn key(&mut self, key: Key) {
        match key {
            Key::Int(integer) => self.int(integer),
            Key::Bytes(bytes) => self.text_or_bytes(bytes),
        }
    }

    fn custom(&mut self, class: &[u8], data: &[u8]) {
        self.head(CUSTOM, 0);
        self.text_or_bytes(class);
        self.text_or_bytes(data);
    }

    fn enum_case(&mut self, class: &[u8], name: &[u8]) {
        self.head(ENUM, 0);
        self.text_or_bytes(class);
        self.text_or_bytes(name);
    }

    fn reference(&mut self, ordinal: usize) {
        self.head(REFERENCE, ordinal as u64);
    }
}
