//! Finds chosen fields in the text of one row, by the rules that `FieldCipher` has for live objects.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::error::{Code, Error, Result};
use crate::limits::{MAX_PLAINTEXT, check_depth, check_size};

/// Which fields to find.
pub struct Selection {
    /// Dotted paths, or `None` for every leaf but the context.
    paths: Option<Vec<String>>,
    context: Option<String>,
}

/// What a row holds, as spans of its text.
#[derive(Default)]
pub struct Found {
    /// The label and span of each chosen value, in order.
    pub values: Vec<(String, Range<usize>)>,
    /// The value of the context field.
    pub context: Option<Range<usize>>,
    label_bytes: usize,
}

impl Selection {
    /// Takes dotted paths that do not overlap.
    pub fn new(paths: Option<&[String]>, context: Option<String>) -> Self {
        Self { paths: paths.map(<[String]>::to_vec), context }
    }

    /// Searches `row`, which is a valid JSON object.
    pub fn find(&self, row: &str) -> Result<Found> {
        let mut search = Search { selection: self, row, path: String::new(), found: Found::default() };
        search.container(row, Trail { depth: 0, keys: 0, in_array: false })?;
        Ok(search.found)
    }

    fn named_paths(&self) -> impl Iterator<Item = &String> {
        self.paths.iter().flatten().chain(&self.context)
    }
}

#[derive(Clone, Copy)]
struct Trail {
    depth: usize,
    /// Keys in the path so far.
    keys: usize,
    in_array: bool,
}

struct Search<'a> {
    selection: &'a Selection,
    row: &'a str,
    path: String,
    found: Found,
}

impl Search<'_> {
    fn span(&self, part: &str) -> Range<usize> {
        let start = part.as_ptr().addr() - self.row.as_ptr().addr();
        start..start + part.len()
    }

    /// What follows the current path in each named path that passes through it.
    fn remainders(&self) -> impl Iterator<Item = &str> {
        self.selection.named_paths().filter_map(|path| path.strip_prefix(&self.path)?.strip_prefix('.'))
    }

    fn value(&mut self, text: &str, trail: Trail) -> Result<()> {
        let is_container = text.starts_with(['{', '[']);
        if !trail.in_array && self.selection.context.as_ref() == Some(&self.path) {
            if self.found.context.replace(self.span(text)).is_some() {
                return Err(Code::BadPayload.because("The row has its context field twice"));
            }
            return Ok(());
        }
        let (is_chosen, leads_on) = match &self.selection.paths {
            Some(paths) => (paths.contains(&self.path), self.remainders().next().is_some()),
            None => (!is_container, true),
        };
        if is_chosen {
            self.found.label_bytes += self.path.len();
            check_size(self.found.label_bytes, MAX_PLAINTEXT)?;
            self.found.values.push((self.path.clone(), self.span(text)));
        } else if is_container && leads_on {
            self.container(text, trail)?;
        }
        Ok(())
    }

    fn container(&mut self, text: &str, trail: Trail) -> Result<()> {
        check_depth(trail.depth)?;
        let trail = Trail { depth: trail.depth + 1, ..trail };
        if text.starts_with('[') {
            return self.array(text, Trail { in_array: true, ..trail });
        }
        let parent_len = self.path.len();
        for (key, value) in serde_json::from_str::<Members>(text).map_err(unreadable)?.0 {
            let key = unescape(key)?;
            // A dotted path never means a key that itself holds a dot.
            if self.selection.paths.is_some() && key.contains('.') {
                continue;
            }
            if trail.keys > 0 {
                self.path.push('.');
            }
            self.path.push_str(&key);
            self.value(value.get(), Trail { keys: trail.keys + 1, ..trail })?;
            self.path.truncate(parent_len);
        }
        Ok(())
    }

    fn array(&mut self, text: &str, trail: Trail) -> Result<()> {
        let is_position = |key: &str| key.bytes().all(|byte| byte.is_ascii_digit());
        if self.remainders().filter_map(|rest| rest.split('.').next()).any(is_position) {
            let message =
                format!("A path goes through every element of \"{}\" and cannot name a position", self.path);
            return Err(Code::BadArgument.because(message));
        }
        let elements = serde_json::from_str::<Vec<&RawValue>>(text).map_err(unreadable)?;
        elements.into_iter().try_for_each(|element| self.value(element.get(), trail))
    }
}

fn unreadable(_: serde_json::Error) -> Error {
    Code::BadPayload.because("Invalid JSON: a key holds half of a surrogate pair")
}

fn unescape(key: &RawValue) -> Result<Cow<'_, str>> {
    let quoted = key.get();
    if quoted.contains('\\') {
        return serde_json::from_str(quoted).map(Cow::Owned).map_err(unreadable);
    }
    Ok(quoted[1..quoted.len() - 1].into())
}

/// An object's members in order, duplicates included.
struct Members<'a>(Vec<(&'a RawValue, &'a RawValue)>);

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_map(Members(Vec::with_capacity(16)))
    }
}

impl<'de> Visitor<'de> for Members<'de> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> std::result::Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chosen<'a>(selection: &Selection, row: &'a str) -> Vec<(String, &'a str)> {
        selection.find(row).unwrap().values.into_iter().map(|(label, span)| (label, &row[span])).collect()
    }

    #[test]
    fn every_leaf_but_the_context_is_labelled_without_indices() {
        let selection = Selection::new(None, Some("id".into()));
        let row = r#"{"id":{"$oid":"1"},"a":[[1],{"b":null}],"e":{}}"#;
        assert_eq!(chosen(&selection, row), [("a".into(), "1"), ("a.b".into(), "null")]);
        assert_eq!(&row[selection.find(row).unwrap().context.unwrap()], r#"{"$oid":"1"}"#);
    }

    #[test]
    fn a_repeated_key_is_found_each_time_and_a_dotted_one_never() {
        let selection = Selection::new(Some(&["a.b".into()]), None);
        let row = r#"{"a":{"b":1,"b":2},"a.b":3}"#;
        assert_eq!(chosen(&selection, row), [("a.b".into(), "1"), ("a.b".into(), "2")]);
    }
}
