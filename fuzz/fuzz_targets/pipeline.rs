//! From the text to every report, and `eval`.
#![no_main]

use std::time::Duration;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let options = bellcert::Options::new().timeout(Duration::from_millis(100)).illustrated();
    bellcert_fuzz::check(&[bellcert::verify("fuzz", bytes, &options)]);
    assert!(!bellcert::evaluate("fuzz", bytes, None, None, &options).to_text().contains("has a bug"));
});
