//! `bellcert export`. The tests that run Rocq are ignored by default, and `.ci/rocq` runs them.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};
use std::sync::OnceLock;

use bellcert::{Export, Options, Verdict};
use tempfile::TempDir;

use crate::cli::bellcert;
use crate::support::{TRAPDOOR, case, root, solved};

const PAPER: &str = "certificates/trapdoor.bell";
const WINDOW: &str = "tests/export/runlength_window.bell";

fn file(path: &str) -> String {
    fs::read_to_string(root().join(path)).unwrap()
}

#[track_caller]
fn export(text: &str, options: &Options) -> Export {
    let (export, report) = bellcert::export("test.bell", text.as_bytes(), options);
    export.unwrap_or_else(|| panic!("{}", report.to_text(false)))
}

/// The text of `Certificate.v`.
#[track_caller]
fn theory(text: &str, options: &Options) -> String {
    export(text, options).files().find(|(name, _)| *name == "Certificate.v").unwrap().1.to_owned()
}

#[track_caller]
fn is_refused(text: &str, options: &Options, words: &str) {
    assert_eq!(bellcert::verify("test.bell", text.as_bytes(), options).verdict(), Verdict::Pass);
    let (export, report) = bellcert::export("test.bell", text.as_bytes(), options);
    let said = report.to_text(false);
    assert!(export.is_none() && report.verdict() == Verdict::Error && said.contains(words), "{said}");
}

/// Each line that starts a theorem.
fn theorems(theory: &str) -> Vec<&str> {
    theory.lines().filter_map(|line| line.strip_prefix("Theorem ")).collect()
}

/// A certificate of each kind, with words that its theory holds.
fn kinds() -> Vec<(String, Options, &'static str)> {
    let plain = |path, words| (file(path), Options::new(), words);
    let at = |path, setting, words| (file(path), Options::new().set(setting), words);
    vec![
        plain("tests/export/ising_pieces.bell", "Mix (Qmake"),
        plain("tests/export/ising_four_nodes.bell", "(delay 1) 0.5756."),
        plain("tests/export/dicode_tree.bell", "Output 3 is `?`"),
        plain("tests/export/ising_contexts.bell", "no_feedback 0.78"),
        plain("tests/export/fading_window.bell", "by_passes := false"),
        plain("tests/export/fading_hidden.bell", "stand_in := Some"),
        plain("tests/export/transient_start.bell", "nodes := 2"),
        plain("tests/export/awkward_text.bell", "exists root_1 : R"),
        plain("tests/export/spellings.bell", "Print Assumptions the_others."),
        plain("tests/cases/published/rll_bsc_delay_two.bell", "| 1, 1 => [] (* forbidden *)"),
        plain("tests/cases/shapes/curved_entropy.bell", "Belief"),
        plain("tests/cases/shapes/trapdoor_golden_root.bell", "Cancel"),
        plain("certificates/trapdoor_window.bell", "(delay 2) (log2 (3/2))."),
        plain("certificates/trapdoor_feedback.bell", "(delay 1) (log2 ((1 + sqrt 5) / 2))."),
        plain("certificates/literature/ising.bell", "a ^ 3 = (1 - a) ^ 4 /\\ 0.450299522 < a"),
        at("certificates/literature/ising_letters.bell", "k=3", "inputs := 3"),
        at("certificates/input_driven.bell", "q=1/10", "no_feedback (1 - H2 (1/10))."),
        at("certificates/binary_symmetric.bell", "p=0", "(delay 1) (1 - 0)."),
        at("tests/cases/shapes/dicode_feedback.bell", "eps=1/3", "ln (2 - 2 * p) / (1/3) = ln p"),
        at("tests/cases/shapes/post_entropy.bell", "p=1/3", "exp (ln (1/3)"),
        at("certificates/post.bell", "p=1/3", "Definition W_2"),
        at("certificates/dicode_erasure.bell", "eps=1/2", "Rpower p (1/2) = 2 * (1 - p)"),
    ]
}

#[test]
fn each_kind_of_certificate_is_exported() {
    for (text, options, words) in kinds() {
        let theory = theory(&text, &options);
        assert!(theory.contains(words), "{words}\n{theory}");
    }
}

#[test]
fn a_referee_sees_the_channel_and_the_claims_as_they_are_spelt() {
    let theory = theory(&file(PAPER), &Options::new().claim("0.60 > capacity"));
    assert!(theory.contains("| 0, 0 => [Move 0 0 1]\n    | 0, 1 => [Move 0 1 (1/2); Move 1 0 (1/2)]\n"), "{theory}");
    let expected = [
        "claim_1 : capacity_at_most W no_feedback 0.585.",
        "claim_2 : capacity_below W no_feedback 0.60.",
        "at_most_rho : capacity_at_most W no_feedback (log2 (3/2)).",
    ];
    assert_eq!(theorems(&theory), expected);
    assert_eq!(theory.matches("\nPrint Assumptions ").count(), 3);
}

#[test]
fn what_cannot_be_stated_is_an_error_that_says_why() {
    let none = Options::new();
    is_refused(&file("certificates/dicode_erasure_lower.bell").replace("claim", "#"), &none, "a lower bound cannot");
    is_refused(
        &file("certificates/literature/trapdoor.bell"),
        &none.clone().claim("feedback_capacity >= 0.6"),
        "lower",
    );
    is_refused(&file("certificates/post.bell"), &none, "`--set p=VALUE`");
    is_refused(&file("certificates/literature/ising_letters.bell"), &none, "all values of `k` at once");
    is_refused(&file("certificates/binary_symmetric.bell"), &none.clone().set("p=1/sqrt(5)"), "in fractions");
    is_refused(&case("parametric/input_driven_no_bound").replace("claim", "#"), &none, "bounds no capacity");
}

#[test]
fn a_claim_is_left_out_only_with_notice_and_only_for_an_added_one() {
    // The root is a double one, so its equation does not change sign.
    let text = solved("root a in (0, 2): (a^3 - 2)^2 = 0\nclaim capacity <= a\n")
        + "source markov(0)\nsource(_) = 1/2\ndepth 1\nclaim capacity >= 0";
    is_refused(&text, &Options::new(), "change of sign");
    let summary = export(&text, &Options::new().claim("capacity <= 0.6")).to_text();
    assert!(summary.contains("claim_1: capacity_at_most W no_feedback 0.6\n"), "{summary}");
    assert!(
        summary.contains("left out  capacity <= a\n") && summary.contains("left out  capacity >= 0\n"),
        "{summary}"
    );
}

#[test]
fn a_parameter_is_fixed_by_at_or_by_an_assumption() {
    let text = file("certificates/binary_symmetric.bell");
    assert!(theory(&text, &Options::new().claim("capacity <= 0.6 at p = 0.1")).contains("Move 0 0 (9/10)"));
    assert!(theory(&format!("{text}assume p == 1/4"), &Options::new()).contains("Move 0 0 (3/4)"));
}

#[test]
fn text_stays_inside_its_comment() {
    let theory = theory(&file("tests/export/awkward_text.bell"), &Options::new());
    for line in theory.lines().filter(|line| line.contains("Axiom") || !line.is_ascii()) {
        let inside = line.strip_prefix("(* ").and_then(|line| line.strip_suffix(" *)")).expect(line);
        assert!(["(*", "*)", "\""].iter().all(|mark| !inside.contains(mark)), "{line}");
    }
    assert!(theory.contains("Axiom") && theory.contains("Müller"));
    let (named, _) = bellcert::export("a\nTheorem \"b\" *)\u{202e}", solved("").as_bytes(), &Options::new());
    assert!(named.unwrap().files().any(|(_, text)| text.contains("from a\\nTheorem 'b' * )\\u{202e}. *)\n")));
}

#[test]
fn the_library_is_carried_whole_and_assumes_nothing() {
    let export = export(&solved(""), &Options::new());
    for entry in fs::read_dir(root().join("rocq")).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        let Some(module) = name.strip_suffix(".v") else { continue };
        let (_, text) = export.files().find(|(carried, _)| *carried == name).expect(&name);
        assert!(
            ["Axiom", "Parameter", "Admitted", "admit", "native_"].iter().all(|word| !text.contains(word)),
            "{name}"
        );
        assert!(file("rocq/Makefile").contains(&format!("{module}.vo")), "{name}");
    }
    let definitions = file("rocq/Capacity.v");
    assert!(definitions.lines().count() < 120);
    assert!(definitions.lines().filter(|line| line.contains("Require")).all(|line| line.starts_with("From Coq ")));
}

fn command(file: &str, folder: &Path, more: &[&str]) -> Output {
    bellcert(&["export", file, "-o"]).arg(folder).args(more).output().unwrap()
}

#[test]
fn a_file_that_does_not_pass_exports_nothing_and_exits_as_verify_does() {
    let scratch = tempfile::tempdir().unwrap();
    for file in ["tests/cases/exact/trapdoor_rho_low.bell", "tests/cases/undecided.bell", "tests/no_such.bell"] {
        let (output, verified) =
            (command(file, &scratch.path().join("out"), &[]), bellcert(&["verify", file]).output());
        assert!(!output.status.success());
        assert_eq!(output, verified.unwrap());
    }
    assert_eq!(command("certificates/post.bell", &scratch.path().join("out"), &[]).status.code(), Some(2));
    assert_eq!(fs::read_dir(scratch.path()).unwrap().count(), 0);
}

#[test]
fn force_replaces_an_export_and_nothing_else() {
    let scratch = tempfile::tempdir().unwrap();
    let (folder, read) = (scratch.path().join("out"), |path: &Path| fs::read_to_string(path).unwrap());
    let is_refusal = |output: Output, words| {
        output.status.code() == Some(2) && String::from_utf8(output.stderr).unwrap().contains(words)
    };
    assert!(command(PAPER, &folder, &[]).status.success());
    fs::write(folder.join("notes.txt"), "mine").unwrap();
    fs::write(folder.join("Sums.v"), "of an older version").unwrap();
    let (first, date) =
        (read(&folder.join("Certificate.v")), || folder.join("Capacity.v").metadata().unwrap().modified());
    let before = date().unwrap();

    assert!(is_refusal(command(WINDOW, &folder, &[]), "`--force`"));
    assert_eq!(command(PAPER, &folder, &["--force", "--claim", "capacity <= 0.5"]).status.code(), Some(1));
    assert_eq!(read(&folder.join("Certificate.v")), first);
    let forced = command(WINDOW, &folder, &["--force", "--format", "json"]);
    assert!(forced.status.success() && serde_json::from_slice::<serde_json::Value>(&forced.stdout).is_ok());
    assert!(read(&folder.join("Certificate.v")).contains("Window") && date().unwrap() == before);
    assert_eq!([read(&folder.join("notes.txt")), read(&folder.join("Sums.v"))], ["mine".into(), file("rocq/Sums.v")]);

    fs::write(scratch.path().join("README"), "mine").unwrap();
    assert!(is_refusal(command(PAPER, scratch.path(), &["--force"]), "is no part of an export"));
    assert!(is_refusal(command(PAPER, &scratch.path().join("README"), &["--force"]), "is not a folder"));
    assert!(is_refusal(command(PAPER, &scratch.path().join("no/out"), &[]), "does not exist"));
    assert_eq!(
        (read(&scratch.path().join("README")), fs::read_dir(scratch.path()).unwrap().count()),
        ("mine".into(), 2)
    );
}

/// A folder with the library built, and this `Certificate.v`.
fn with_library(theory: &str) -> TempDir {
    static BUILT: OnceLock<Result<(), String>> = OnceLock::new();
    let (library, folder) = (Path::new(env!("CARGO_TARGET_TMPDIR")).join("rocq"), tempfile::tempdir().unwrap());
    let build = || {
        assert!(command(PAPER, &library, &["--force"]).status.success());
        run(Command::new("make").args(["-j2", "library"]).current_dir(&library)).map(drop)
    };
    BUILT.get_or_init(build).as_ref().unwrap();
    run(Command::new("cp").arg("-pR").arg(library.join(".")).arg(folder.path())).unwrap();
    fs::write(folder.path().join("Certificate.v"), theory).unwrap();
    folder
}

/// All that it prints, whether it succeeds or not.
fn run(command: &mut Command) -> Result<String, String> {
    let output = command.output().unwrap();
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    if output.status.success() { Ok(printed) } else { Err(printed) }
}

fn make(theory: &str) -> Result<String, String> {
    run(Command::new("make").arg("-C").arg(with_library(theory).path()))
}

/// With each of the changes, `make` fails because the checker's answer is not `true`.
#[track_caller]
fn holds_and_its_twins_do_not(theory: &str, changes: [(&str, &str); 3]) {
    assert!(make(theory).unwrap().contains("Rocq has checked this"));
    for (from, to) in changes {
        assert!(theory.contains(from), "{from}");
        let printed = make(&theory.replacen(from, to, 1)).expect_err(to);
        assert!(printed.contains("\"true = true\""), "{printed}");
    }
}

#[test]
#[ignore = "needs Rocq; `.ci/rocq` installs it and runs this"]
fn rocq_checks_the_trapdoor_and_not_its_false_twins() {
    let law = "[Move 0 1 (1/2); Move 1 0 (1/2)]";
    let better = [(law, "[Move 0 1 (3/4); Move 1 0 (1/2)]"), (law, "[Move 0 1 (3/4); Move 1 0 (1/4)]")];
    holds_and_its_twins_do_not(
        &theory(&file(PAPER), &Options::new()),
        [("no_feedback 0.585", "no_feedback 0.57"), better[0], better[1]],
    );
}

#[test]
#[ignore = "needs Rocq; `.ci/rocq` installs it and runs this"]
fn rocq_checks_a_window_and_not_its_false_twins() {
    let law = "| 0, 1 => [Move 0 2 (9/10); Move 1 2 (1/10)]";
    let better = ["| 0, 1 => [Move 0 2 1; Move 1 2 (1/10)]", "| 0, 1 => [Move 0 2 (99/100); Move 1 2 (1/100)]"];
    let changes = [("no_feedback 0.3883408566", "no_feedback 0.37"), (law, better[0]), (law, better[1])];
    holds_and_its_twins_do_not(&theory(&file(WINDOW), &Options::new()), changes);
}

#[test]
#[ignore = "needs Rocq; `.ci/rocq` installs it and runs this"]
fn rocq_refuses_a_tie_that_is_broken_and_feedback_that_comes_too_soon() {
    let window = theory(&file("certificates/trapdoor_window.bell"), &Options::new());
    let golden = theory(&file("certificates/trapdoor_feedback.bell"), &Options::new());
    let belief = theory(&solved(""), &Options::new());
    for (theory, from, to) in [
        (&window, "no_feedback (log2 (3/2))", "(delay 1) (log2 (3/2))"),
        (&belief, "no_feedback", "(delay 1)"),
        (&belief, "(log2 (3/2))", "(log2 (3/2) - 1e-90)"),
        (&golden, "(1 + sqrt 5)", "(1 + sqrt (5 - 1e-90))"),
    ] {
        assert!(make(&theory.replace(from, to)).expect_err(to).contains("\"true = true\""), "{to}");
    }
}

#[test]
#[ignore = "needs Rocq; `.ci/rocq` installs it and runs this"]
fn make_checks_the_assumptions() {
    let theory = theory(
        &format!("{TRAPDOOR}dp window(1)\nrho = 0.6\nh(s, x) = [s != x]/2\nbellman inequality"),
        &Options::new(),
    );
    let admitted = theory.replace("Checker.conclude Data_1.checked. Qed.", "Admitted.");
    assert!(make(&admitted).unwrap_err().contains("This assumption is not allowed: at_most_rho"));
    let unasked = admitted.replace("Print Assumptions at_most_rho.", "");
    assert!(make(&unasked).unwrap_err().contains("needs its `Print Assumptions`"));
    let shared = unasked + "Definition the_others := (I, at_most_rho).\nPrint Assumptions the_others.\n";
    let printed = make(&shared).unwrap_err();
    assert!(printed.contains("not allowed: at_most_rho") && !printed.contains("needs its"), "{printed}");
}

/// In one run of Rocq, and without `Print Assumptions`, which would take most of the time.
#[test]
#[ignore = "needs Rocq; `.ci/rocq` installs it and runs this"]
fn rocq_checks_each_kind_of_certificate() {
    let mut all = String::from("From Coq Require NArith QArith Reals List.\nFrom Bellcert Require Capacity Data.\n");
    for (number, (text, options, _)) in kinds().iter().enumerate() {
        let theory = theory(text, options).replace("Require Import", "Import").replace("From Coq ", "");
        let lines = theory.lines().filter(|line| !line.starts_with("Print") && !line.ends_with("Require Data."));
        let body: String = lines.map(|line| line.trim_start_matches("From Bellcert ").to_owned() + "\n").collect();
        all += &format!("Module Kind_{number}.\n{body}End Kind_{number}.\n");
    }
    let folder = with_library(&all);
    run(Command::new("make").arg("-C").arg(folder.path()).arg("Certificate.vo")).unwrap();
}
