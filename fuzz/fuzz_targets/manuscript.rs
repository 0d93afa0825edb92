//! The LaTeX reader, on a manuscript beside one small certificate.
#![no_main]

use std::sync::LazyLock;
use std::time::Duration;

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    let certificate = "param p, eps in (0, 1)\ninputs {0}\noutputs {0}\nchannel(_ | _) = 1\ngraph markov(0)\n\
                       test(_) = 1\ndp window(0)\nrho = 0\nh = [0]";
    std::fs::write(folder.path().join("t"), certificate).unwrap();
    folder
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Without a slash, no name leads out of the folder. `\div` still reaches division.
    let (main, bytes) = (FOLDER.path().join("main.tex"), bytes.iter().copied().filter(|byte| *byte != b'/'));
    std::fs::write(&main, bytes.collect::<Vec<u8>>()).unwrap();
    bellcert_fuzz::check(&bellcert::paper(&main, &bellcert::Options::new().timeout(Duration::from_millis(5))));
});
