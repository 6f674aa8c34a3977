//! PHP values as frames, in both directions. `lib/php/tags.ts` has the same tags.

use super::reply::{Kind, Reply};
use super::request::{Request, malformed, number};
use crate::error::{Code, Result};
use crate::limits::{MAX_PLAINTEXT, check_depth, check_size};
use crate::php::{self, JsonWriter, Key, MAX_SAFE_INTEGER, Visitor, Writer};
use crate::primitives::wiped::Wiped;

const NULL: u8 = b'N';
const TRUE: u8 = b'T';
const FALSE: u8 = b'F';
/// A double.
const NUMBER: u8 = b'n';
/// In a reply, the whole value as JSON.
const JSON: u8 = b'j';
/// Decimal text.
const BIGINT: u8 = b'i';
/// In a request. In a reply, a string needs no tag.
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

/// Escapes can make JSON twice as long, and it is held once more as a JavaScript string.
const MAX_JSON_SOURCE: usize = 64 << 20;

/// Appends the serialization of the one value in `request`.
pub fn serialize(mut request: Request, output: &mut Wiped) -> Result<()> {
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
            if (integer as f64).to_bits() == value.to_bits() && integer.unsigned_abs() <= MAX_SAFE_INTEGER {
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

/// Replies with the first value in `input`, and returns how many bytes it took.
fn read(input: &[u8], reply: &mut Reply) -> Result<usize> {
    if input.starts_with(b"a:") && input.len() <= MAX_JSON_SOURCE {
        let mut writer = JsonWriter::new(reply.space(), input.len());
        let len = php::read(input, &mut writer)?;
        if writer.is_suited {
            let json = 0..reply.space().len();
            reply.tag(JSON);
            reply.point_at(Kind::Plain, json);
            return Ok(len);
        }
        reply.clear();
    }
    php::read(input, reply)
}

/// Fills the empty `reply` with the value in `input`. Only white space may follow it.
pub fn unserialize(input: &[u8], reply: &mut Reply) -> Result<()> {
    let len = read(input, reply)?;
    if !input[len..].trim_ascii().is_empty() {
        return Err(Code::BadPayload
            .because(format!("Malformed PHP data: the value ends at byte {len}, before the input")));
    }
    Ok(())
}

/// As `unserialize` if `plain` is serialized. Returns false if it is something else.
pub fn unserialize_if_serialized(plain: &[u8], reply: &mut Reply) -> Result<bool> {
    if !matches!(plain, [_, b':', ..] | [b'N', b';', ..]) {
        return Ok(false);
    }
    match read(plain, reply) {
        Ok(len) => Ok(plain[len..].trim_ascii().is_empty()),
        Err(error) if error.code != Code::BadPayload => Err(error),
        Err(_) if php::starts_like_serialized(plain) => {
            Err(Code::BadPayload.because("phpUnSerialize Error unserialize data"))
        }
        Err(_) => Ok(false),
    }
}

impl Visitor for Reply {
    fn null(&mut self) {
        self.tag(NULL);
    }

    fn bool(&mut self, value: bool) {
        self.tag(if value { TRUE } else { FALSE });
    }

    fn int(&mut self, value: i64) {
        if value.unsigned_abs() > MAX_SAFE_INTEGER {
            return self.text(BIGINT, itoa::Buffer::new().format(value));
        }
        self.tag(NUMBER);
        self.number(value as f64);
    }

    fn float(&mut self, text: &str) {
        self.tag(NUMBER);
        self.number(text.parse().expect("the scanner has parsed it"));
    }

    fn string(&mut self, bytes: &[u8]) {
        self.plain(bytes);
    }

    fn begin_array(&mut self, count: usize) -> usize {
        let place = self.tag(MAP);
        self.count(count);
        place
    }

    fn end_array(&mut self, place: usize, is_list: bool) {
        if is_list {
            self.retag(place, LIST);
        }
    }

    fn begin_object(&mut self, class: &[u8], count: usize) {
        self.tag(OBJECT);
        self.count(count);
        self.plain(class);
    }

    /// A key needs no tag: it is a number, a string or bytes.
    fn key(&mut self, key: Key) {
        match key {
            Key::Int(integer) if integer.unsigned_abs() <= MAX_SAFE_INTEGER => self.number(integer as f64),
            Key::Int(integer) => self.plain(itoa::Buffer::new().format(integer).as_bytes()),
            Key::Bytes(bytes) => self.plain(bytes),
        }
    }

    fn custom(&mut self, class: &[u8], data: &[u8]) {
        self.tag(CUSTOM);
        self.plain(class);
        self.plain(data);
    }

    fn enum_case(&mut self, class: &[u8], name: &[u8]) {
        self.tag(ENUM);
        self.plain(class);
        self.plain(name);
    }

    fn reference(&mut self, ordinal: usize) {
        self.tag(REFERENCE);
        self.count(ordinal);
    }
}
