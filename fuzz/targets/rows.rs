//! The command's JSON rewriting, against serde_json: the chosen values and only they are replaced,
//! wherever the chunks end.
#![no_main]

use polycipher::error::Result;
use polycipher::rows::{Found, Rows, Selection, Visitor};
use serde_json::Value;

/// Each chosen value becomes its label.
#[derive(Default)]
struct Labelled(String);

impl Visitor for Labelled {
    fn between(&mut self, text: &str) {
        self.0 += text;
    }

    fn row(&mut self, _: usize, text: &str, found: &Found) -> Result<()> {
        let mut at = 0;
        for (label, span) in &found.values {
            self.0 += &text[at..span.start];
            self.0 += &Value::from(label.as_str()).to_string();
            at = span.end;
        }
        self.0 += &text[at..];
        Ok(())
    }
}

fn rewrite(input: &[u8], paths: Option<&[String]>, chunk_len: usize) -> Option<String> {
    let (mut rows, mut output) = (Rows::new(Selection::new(paths, Vec::new())), Labelled::default());
    input.chunks(chunk_len).try_for_each(|chunk| rows.push(chunk, false, &mut output)).ok()?;
    rows.push(&[], true, &mut output).ok().map(|()| output.0)
}

fn values(text: &[u8]) -> Option<Vec<Value>> {
    serde_json::Deserializer::from_slice(text).into_iter().collect::<serde_json::Result<_>>().ok()
}

fn label_at(value: &mut Value, keys: &[&str], label: &str) {
    match (value, keys) {
        (value, []) => *value = label.into(),
        (Value::Array(elements), _) => elements.iter_mut().for_each(|element| label_at(element, keys, label)),
        (Value::Object(members), [key, rest @ ..]) => {
            members.get_mut(*key).into_iter().for_each(|member| label_at(member, rest, label));
        }
        _ => {}
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [chunk_len, input @ ..] = data else { return };
    let paths = ["a".to_owned(), "b.c".to_owned()];
    for chosen in [Some(&paths[..]), None] {
        assert_eq!(rewrite(input, chosen, usize::from(*chunk_len) + 1), rewrite(input, chosen, usize::MAX));
    }
    let Some(mut expected) = values(input) else { return };
    let is_rows =
        |value: &Value| value.as_array().map_or(value.is_object(), |rows| rows.iter().all(Value::is_object));
    let output = rewrite(input, Some(&paths), usize::MAX);
    assert_eq!(output.is_some(), expected.iter().all(is_rows));
    for value in &mut expected {
        label_at(value, &["a"], "a");
        label_at(value, &["b", "c"], "b.c");
    }
    assert!(output.is_none_or(|text| values(text.as_bytes()) == Some(expected)));
});
