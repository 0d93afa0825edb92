//! The kernel without the honest search, and the second look without the kernel.

use std::path::Path;

use super::plan::Round;
use crate::budget::Budget;
use crate::explain::second_look::disagreement;
use crate::kernel::signs::Prover;
use crate::limits::STACK_BYTES;
use crate::number::Case;
use crate::read::certificate::{Additions, Certificate, read};
use crate::read::syntax::Source;
use crate::search::hostile::Hostile;

/// A lie may send a proof on a long way. This many steps end it.
const STEPS: usize = 60_000;

fn with_certificate<T: Send>(text: &str, work: impl FnOnce(&Certificate, &Source) -> T + Send) -> T {
    let read = || {
        let mut source = Source::default();
        let file = source.add("", text);
        work(&read(&mut source, file, &Additions::default(), &Case::unlimited()).unwrap(), &source)
    };
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
    std::thread::scope(|scope| thread.spawn_scoped(scope, read).unwrap().join().unwrap())
}

/// Those whose first line expects this verdict.
fn cases(verdict: &str, folders: &[&str]) -> Vec<String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    let mut paths: Vec<_> =
        folders.iter().flat_map(|it| root.join(it).read_dir().unwrap()).map(|it| it.unwrap().path()).collect();
    paths.sort();
    let texts = paths.into_iter().map(|path| std::fs::read_to_string(path).unwrap());
    texts.filter(|text| text.starts_with(&format!("# expect: {verdict}"))).collect()
}

/// Whether the kernel makes a pass, whatever the report would say.
fn passes_with_lies(text: &str, seed: u64, one_in: u32) -> bool {
    with_certificate(text, |certificate, source| {
        let (prover, case) = (Prover::new(Hostile::new(seed, one_in)), Case::unlimited().with_steps(STEPS));
        Round::new(certificate, source, prover, &|| None, &case).run().is_ok_and(|it| it.findings.pass.is_some())
    })
}

const FOLDERS: [&str; 9] =
    ["inequalities", "posterior", "encoder", "beliefs", "exact", "parametric", "shapes", "lower", "unsound"];

#[test]
fn no_false_case_passes_with_a_search_that_lies() {
    let texts = cases("fail", &FOLDERS);
    assert!(texts.len() > 40);
    for (number, text) in texts.iter().enumerate() {
        for one_in in [1, 2, 3, 8] {
            assert!(!passes_with_lies(text, number as u64 * 10 + u64::from(one_in), one_in), "{one_in}\n{text}");
        }
    }
}

/// Otherwise the test above might pass because nothing does.
#[test]
fn true_cases_survive_some_lies() {
    let texts = cases("pass", &FOLDERS);
    let passed = texts.iter().zip(0..).filter(|(text, seed)| passes_with_lies(text, *seed, 3)).count();
    assert!(2 * passed > texts.len(), "{passed} of {}", texts.len());
}

fn second_look(text: &str) -> Option<String> {
    with_certificate(text, |certificate, _| disagreement(certificate, None, &Budget::unlimited()))
}

#[test]
fn the_second_look_would_stop_a_pass_of_the_unsound_cases() {
    for text in cases("fail", &["unsound"]) {
        // That one is false only at a tie, which is too slow to settle at a glance.
        assert!(second_look(&text).is_some() || text.contains("the maximum is 1/2 at"), "{text}");
    }
}

#[test]
fn the_second_look_tries_ends_corners_roots_and_the_inside() {
    let model = "inputs {0}\noutputs {0}\nchannel(_ | _) = 1\ngraph markov(0)\ntest(_) = 1\ndp window(0)\nh = [0]\n";
    let look =
        |rest: &str| second_look(&format!("{model}param p in [0, 1]\nparam q in (0, 2]\n{rest}")).unwrap_or_default();
    assert_eq!(look("rho = 0\nclaim p + q <= 3 and 1/q > 0"), "");
    assert_eq!(
        look("rho = 0\nclaim p + q < 3"),
        "a claim is false, with p at 1 of its interval, with q at 1 of its interval"
    );
    assert!(look("rho = 0\nclaim p*(1 - p) < 1/5").contains("p at 1/3"));
    assert!(look("rho = 0\nclaim 1/p > 0").contains("p at 0"));
    assert_eq!(look("rho = 0\nassume p > 0\nclaim 1/p > 0"), "");
    assert!(look("rho = 0\nclaim capacity < p").contains("p at 0"));
    assert_eq!(look("rho = 0\nclaim q < 1 at q = 1"), "a claim with `at` is false");
    assert!(look("rho = p").starts_with("a check of the program"));
    assert_eq!(look("rho = p\nbellman inequality"), "");
    assert!(look("rho = p - 1/2\nbellman inequality").starts_with("a check of the program"));
    assert!(look("rho = 0\nroot r in (0, 2): r^2 = 1 + p\nclaim r < 1.1").starts_with("a claim"));
    // Bisection ends at the jump, which is no root.
    assert_eq!(look("rho = 0\nroot r in (0, 2): cases { -1 if r < 2/3; (r - 3/2)^2 otherwise } = 0\nclaim r > 1"), "");
}
