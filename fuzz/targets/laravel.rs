//! Laravel's payload: no input panics, and none opens to anything but the one genuine plaintext.
#![no_main]

use polycipher::formats::Format;
use polycipher::formats::laravel::{Encrypter, KeyOptions, KeySource, appears_encrypted};
use polycipher::primitives::encoding::Encoding::Base64;
use polycipher::primitives::wiped::Wiped;

mod mutate;

const PLAIN: &[u8] = b"a plaintext of two blocks";

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let _ = Encrypter::new(&[KeySource::Text(input)], KeyOptions { key_len: None, gcm: false });
    appears_encrypted(input);
    for gcm in [false, true] {
        let format =
            Encrypter::new(&[KeySource::Bytes(&[1; 32])], KeyOptions { key_len: None, gcm }).unwrap();
        let (mut token, mut json) = (Wiped::default(), Wiped::default());
        format.seal(&mut PLAIN.into(), Some(b"name"), &mut token).unwrap();
        Base64.decode(&token, &mut json).unwrap();
        let wrapped = |json: &[u8]| {
            let mut token = Wiped::default();
            Base64.encode(json, &mut token);
            token
        };
        let changed_json = mutate::splice(&json, input);
        for mut token in
            [input.into(), wrapped(input), mutate::splice(&token, input)[..].into(), wrapped(&changed_json)]
        {
            let mut plain = Wiped::default();
            assert!(format.open(&mut token, Some(b"name"), &mut plain).is_err() || *plain == *PLAIN);
        }
    }
});
