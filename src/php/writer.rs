//! Writes values one at a time, byte for byte as PHP does.

use serde::Serialize;

use super::integer_key;
use super::reader::slots_inside;
use crate::error::{Code, Result};
use crate::primitives::wiped::Wiped;

/// Appends serialized values to a buffer. The caller supplies the structure.
pub struct Writer<'a> {
    output: &'a mut Wiped,
    slots_taken: usize,
    /// The slot of each array, object and enum so far, and whether it is an array.
    containers: Vec<(usize, bool)>,
}

impl<'a> Writer<'a> {
    /// Starts a new numbering of slots.
    pub fn new(output: &'a mut Wiped) -> Self {
        Self { output, slots_taken: 0, containers: Vec::with_capacity(16) }
    }

    fn scalar(&mut self, value: &impl Serialize) {
        self.slots_taken += 1;
        php_serde::to_writer(&mut *self.output, value).expect("a scalar goes into memory");
    }

    /// Integers and lengths are most of a document, and php_serde's `write!` takes several times as long.
    #[inline(always)]
    fn numbered(&mut self, before: &[u8], number: impl itoa::Integer, after: &[u8]) {
        self.output.extend_from_slice(before);
        // Copying a length that the compiler knows takes no call.
        match itoa::Buffer::new().format(number).as_bytes() {
            &[ones] => self.output.push(ones),
            &[tens, ones] => self.output.extend_from_slice(&[tens, ones]),
            digits => self.output.extend_from_slice(digits),
        }
        self.output.extend_from_slice(after);
    }

    fn container(&mut self, is_array: bool) {
        self.slots_taken += 1;
        self.containers.push((self.slots_taken, is_array));
    }

    fn class(&mut self, kind: u8, class: &[u8]) {
        self.container(false);
        self.numbered(&[kind, b':'], class.len(), b":\"");
        self.output.extend_from_slice(class);
    }

    /// `N;`
    pub fn null(&mut self) {
        self.scalar(&());
    }

    /// `b:`
    pub fn bool(&mut self, value: bool) {
        self.scalar(&value);
    }

    /// `i:`
    pub fn int(&mut self, value: i64) {
        self.slots_taken += 1;
        self.numbered(b"i:", value, b";");
    }

    /// `d:`
    pub fn float(&mut self, value: f64) {
        let positional = value == 0.0 || (1e-4..1e17).contains(&value.abs());
        if positional && value.fract() != 0.0 {
            return self.scalar(&value);
        }
        // php_serde spells the rest in ways that PHP would not write, and `inf` in one that it cannot read.
        let text = match value {
            f64::INFINITY => "INF".to_owned(),
            f64::NEG_INFINITY => "-INF".to_owned(),
            _ if value.is_nan() => "NAN".to_owned(),
            _ if positional => value.to_string(),
            _ => scientific(value),
        };
        self.slots_taken += 1;
        self.output.extend_from_slice(format!("d:{text};").as_bytes());
    }

    /// `s:`
    pub fn string(&mut self, bytes: &[u8]) {
        self.slots_taken += 1;
        self.property(bytes);
    }

    /// Opens `a:`, for `count` entries and then `end`.
    pub fn begin_array(&mut self, count: usize) {
        self.container(true);
        self.numbered(b"a:", count, b":{");
    }

    /// Opens `O:`, for `count` entries and then `end`.
    pub fn begin_object(&mut self, class: &[u8], count: usize) {
        self.class(b'O', class);
        self.numbered(b"\":", count, b":{");
    }

    /// Closes an array or object.
    pub fn end(&mut self) {
        self.output.push(b'}');
    }

    /// A position in a list.
    pub fn index(&mut self, index: usize) {
        self.numbered(b"i:", index, b";");
    }

    /// An array key, as an integer if it looks like one.
    pub fn key(&mut self, key: &[u8]) {
        match integer_key(key) {
            Some(integer) => self.numbered(b"i:", integer, b";"),
            None => self.property(key),
        }
    }

    /// A property name, always as a string.
    #[inline(always)]
    pub fn property(&mut self, name: &[u8]) {
        self.numbered(b"s:", name.len(), b":\"");
        self.output.extend_from_slice(name);
        self.output.extend_from_slice(b"\";");
    }

    /// `C:`
    pub fn custom(&mut self, class: &[u8], data: &[u8]) -> Result<()> {
        self.class(b'C', class);
        self.numbered(b"\":", data.len(), b":{");
        self.output.extend_from_slice(data);
        self.end();
        self.slots_taken += slots_inside(data, 0)?;
        Ok(())
    }

    /// `E:`
    pub fn enum_case(&mut self, class: &[u8], name: &[u8]) {
        self.class(b'E', &[class, b":", name].concat());
        self.output.extend_from_slice(b"\";");
    }

    /// `R:` to an array or `r:` to an object or enum: the `ordinal`th of those, from 0.
    pub fn reference(&mut self, ordinal: usize) -> Result<()> {
        let &(slot, is_array) = self
            .containers
            .get(ordinal)
            .ok_or_else(|| Code::BadArgument.because("A reference points at nothing"))?;
        self.slots_taken += usize::from(!is_array);
        self.numbered(if is_array { b"R:" } else { b"r:" }, slot, b";");
        Ok(())
    }
}

/// `1.0E+25` where Rust writes `1E25`.
fn scientific(value: f64) -> String {
    let text = format!("{value:E}");
    let (mantissa, exponent) = text.split_once('E').expect("the E format has an exponent");
    let point = if mantissa.contains('.') { "" } else { ".0" };
    let sign = if exponent.starts_with('-') { "" } else { "+" };
    format!("{mantissa}{point}E{sign}{exponent}")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(write: impl FnOnce(&mut Writer)) -> String {
        let mut output = Wiped::default();
        write(&mut Writer::new(&mut output));
        String::from_utf8(output.to_vec()).unwrap()
    }

    #[test]
    fn floats_are_spelled_as_php_spells_them() {
        for (value, text) in [
            (0.1, "0.1"),
            (-0.0, "-0"),
            (0.0001, "0.0001"),
            (0.00001, "1.0E-5"),
            (1e16, "10000000000000000"),
            (1.5e17, "1.5E+17"),
            (f64::NEG_INFINITY, "-INF"),
            (f64::NAN, "NAN"),
        ] {
            assert_eq!(written(|writer| writer.float(value)), format!("d:{text};"));
        }
    }

    #[test]
    fn references_point_at_slots() {
        let text = written(|writer| {
            writer.begin_array(4);
            writer.key(b"0");
            writer.string(b"x");
            writer.key(b"a");
            writer.enum_case(b"E", b"On");
            writer.key(b"b");
            writer.reference(1).unwrap();
            writer.key(b"c");
            writer.reference(0).unwrap();
            writer.end();
        });
        assert_eq!(text, r#"a:4:{i:0;s:1:"x";s:1:"a";E:4:"E:On";s:1:"b";r:3;s:1:"c";R:1;}"#);
    }
}
