//! PHP's format: no input panics, no value survives being cut short, and any string is framed exactly.
#![no_main]

use polycipher::frames::php::{serialize, unserialize, unserialize_if_serialized};
use polycipher::frames::reply::Reply;
use polycipher::frames::request::Request;

fn read(input: &[u8]) -> Option<Vec<u8>> {
    let mut reply = Vec::new();
    unserialize(input, &mut Reply(&mut reply)).ok().map(|()| reply)
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut guessed = Vec::new();
    let guess = unserialize_if_serialized(input, &mut Reply(&mut guessed));
    if let Some(reply) = read(input) {
        assert!(str::from_utf8(&reply).is_ok());
        assert!(guess.is_ok() && guessed == reply);
        assert!(read(&input[..input.trim_ascii_end().len() - 1]).is_none());
    }

    // The same bytes as a string: its length frames it, whatever it holds.
    let request = [b"s", &(input.len() as u32).to_le_bytes()[..], input].concat();
    let (mut written, mut expected) = (Vec::new(), Vec::new());
    serialize(Request(&request), &mut written).expect("a string is written");
    Reply(&mut expected).text_or_bytes(input);
    assert_eq!(read(&written), Some(expected));

    // And as a request, which must be refused or written without a panic.
    let _ = serialize(Request(input), &mut Vec::new());
});
