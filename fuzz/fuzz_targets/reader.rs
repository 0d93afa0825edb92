//! The `.bell` reader. The time is too short for a proof of any size.
#![no_main]

use std::time::Duration;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let options = bellcert::Options::new().timeout(Duration::from_micros(500));
    bellcert_fuzz::check(&[bellcert::verify("fuzz", bytes, &options)]);
});
