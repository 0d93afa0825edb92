//! Runs certificates, and reads their JSON reports.

use std::path::{Path, PathBuf};

use bellcert::Options;
use proptest::test_runner::{Config, RngSeed};
use serde_json::Value;

/// The trapdoor channel with the paper's test distribution: three lines.
pub const TRAPDOOR: &str = "use trapdoor\ngraph markov(1)\ntest = [[2/3, 1/3], [1/3, 2/3]]\n";
/// The paper's solution: two lines.
pub const SOLUTION: &str = "rho = log2(3/2)\nh(z) = max(z[0,1], z[1,0])\n";
/// Perfect half of the time and useless otherwise, in spells of a million uses. Its capacity is just below 1/2.
pub const SLOW_FADING: &str = "inputs {0, 1}\noutputs {0, 1}\nstates {0, 1}\nchannel(y | x, 0) = [y == x]\n\
    channel(y | x, 1) = 1/2\ntransition(t | _, s) = cases { 1 - 1e-6 if t == s; 1e-6 otherwise }\n";

pub fn trapdoor(rest: &str) -> String {
    format!("{TRAPDOOR}{rest}")
}

pub fn solved(rest: &str) -> String {
    format!("{TRAPDOOR}{SOLUTION}{rest}")
}

/// A certificate that is true, with nothing to prove but what `rest` adds.
pub fn trivial(rest: &str) -> String {
    format!(
        "inputs {{0}}\noutputs {{0}}\nchannel(_ | _) = 1\ngraph markov(0)\ntest(_) = 1\ndp window(0)\nrho = 0\nh = [0]\n{rest}"
    )
}

/// The text of a file under `tests/cases`.
pub fn case(name: &str) -> String {
    std::fs::read_to_string(root().join(format!("tests/cases/{name}.bell"))).unwrap()
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub fn certificates_in(folder: &str) -> Vec<PathBuf> {
    let mut files: Vec<_> =
        std::fs::read_dir(root().join(folder)).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.retain(|path| path.extension().is_some_and(|extension| extension == "bell"));
    files.sort();
    assert!(!files.is_empty());
    files
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(191_102_113), failure_persistence: None, ..Config::default() }
}

pub struct Run {
    pub result: Value,
    /// For a failing assertion.
    pub story: String,
}

pub fn run(text: impl AsRef<[u8]>) -> Run {
    run_with(text, &Options::new())
}

pub fn run_with(text: impl AsRef<[u8]>, options: &Options) -> Run {
    let report = bellcert::verify("test.bell", text.as_ref(), options);
    let shown: String = String::from_utf8_lossy(text.as_ref()).chars().take(3000).collect();
    let story = format!("\n{shown}\n{}", report.to_text(false));
    assert!(!story.contains("bellcert has a bug") && !story.contains("did not confirm"), "{story}");
    let document: Value = serde_json::from_str(&bellcert::to_json(&[report])).unwrap();
    Run { result: document["results"][0].clone(), story }
}

impl Run {
    pub fn verdict(&self) -> &str {
        self.result["verdict"].as_str().unwrap()
    }

    #[track_caller]
    pub fn passes(&self) -> &Run {
        assert_eq!(self.verdict(), "pass", "{}", self.story);
        self
    }

    /// The first check of this name with this verdict.
    #[track_caller]
    pub fn check(&self, name: &str, verdict: &str) -> &Value {
        let mut checks = self.result["checks"].as_array().into_iter().flatten();
        let found = checks.find(|check| check["name"] == name && check["verdict"] == verdict);
        found.unwrap_or_else(|| panic!("`{name}` should be {verdict}{}", self.story))
    }

    #[track_caller]
    fn says(&self, note: &Value, words: &str) {
        let said = format!("{} {}", note["message"].as_str().unwrap(), note["help"].as_str().unwrap_or_default());
        assert!(said.contains(words), "should say {words:?}{}", self.story);
    }

    #[track_caller]
    pub fn fails(&self, name: &str, reason: &str) -> &Value {
        assert_eq!(self.verdict(), "fail", "{}", self.story);
        self.says(self.check(name, "fail"), reason);
        self.check(name, "fail")
    }

    #[track_caller]
    pub fn is_undecided(&self, name: &str, reason: &str) {
        assert_eq!(self.verdict(), "undecided", "{}", self.story);
        self.says(self.check(name, "undecided"), reason);
    }

    /// Gives the line and the column.
    #[track_caller]
    pub fn is_error(&self, words: &str) -> (u64, u64) {
        assert_eq!(self.verdict(), "error", "{}", self.story);
        let error = &self.result["error"];
        self.says(error, words);
        (error["line"].as_u64().unwrap(), error["column"].as_u64().unwrap())
    }
}
