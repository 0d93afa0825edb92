//! `root`: existence, uniqueness, and the equation as a relation.

use crate::support::{run, trivial};

#[test]
fn a_root_must_exist_and_be_unique_at_every_parameter_value() {
    for (right, wrong, reason) in [
        ("root r in (0, 1]: r^2 = 1", "root r in (0, 1): r^2 = 1", "no solution"),
        ("root r in (-1, 2): r^2 = 2", "root r in (-1.5, 2): r^2 = 2", "more than one"),
        ("root r in (0, 1): (r - 1/3)^2 = 0", "root r in (0, 1): (r - 1/3)^2 = 1e-60", "more than one"),
        ("root r in (0, 1): (r - 1/3)^2 = 0", "root r in (0, 1): (r - 1/3)^2 = -1e-60", "no solution"),
        ("root r in (0, 1/2): H2(r) = 1/2", "root r in (0, 1): H2(r) = 1/2", "more than one"),
        ("root r in (0, 1): r + [r > 1/2] = 1/2", "root r in (0, 1): r + [r >= 1/2] = 1/2", "no solution"),
        ("root r in (0, 1): 1/(r - 1/2) = 3", "root r in (0, 1): 1/(r - 1/2) = 0", "no solution"),
        ("root r in (0, 1): max(r, 1/2) = 0.6", "root r in (0, 1): max(r, 1/2) = 0.5", "every value"),
        (
            "param e in (0, 1)\nroot r in (0, 1): r^3 + r = 2*e",
            "param e in (0, 1]\nroot r in (0, 1): r^3 + r = 2*e",
            "no solution",
        ),
        (
            "param e in (0, 1)\nassume e < 1/2\nroot r in (0, 1): r*exp(r - 1) = 2*e",
            "param e in (0, 1)\nassume e < 1/2 + 1e-40\nroot r in (0, 1): r*exp(r - 1) = 2*e",
            "no solution",
        ),
    ] {
        run(trivial(right)).passes();
        run(trivial(wrong)).fails("model", reason);
    }
}

#[test]
fn the_equation_relates_the_atoms() {
    let dicode = "param e in (0, 1)\nroot r in (0, 1): r^e = 2*(1 - r)";
    let quartic = "root r in (0, 1): r^3 = (1 - r)^4";
    for (given, left, right) in [
        (dicode, "e*log2(r)", "1 + log2(1 - r)"),
        (dicode, "r^(e + 1)", "2*r - 2*r^2"),
        ("param e in (0, 1)\nroot r in (0, 1): e*ln(r) = ln(2 - 2*r)", "r^e", "2 - 2*r"),
        (quartic, "3*log2(r)", "4*log2(1 - r)"),
        (quartic, "r^4", "5*r^3 - 6*r^2 + 4*r - 1"),
        ("root r in (1, 2): r^2 = r + 1", "r", "(1 + sqrt(5))/2"),
        ("root r in (1, 2): r^2 = 2\nroot s in (1, 2): s^4 = 4", "r", "s"),
        ("root r in (0, 1): r*exp(r) = 1", "ln(r)", "-r"),
    ] {
        run(trivial(&format!("{given}\nclaim {left} == {right}"))).passes();
        run(trivial(&format!("{given}\nclaim {left} == {right} + 1e-40"))).fails("claim", "it is false");
    }
}

#[test]
fn a_root_is_compared_through_its_equation() {
    let with = |claim| run(trivial(&format!("param e in (0, 1)\nroot r in (0, 1): r^e = 2*(1 - r)\nclaim {claim}")));
    with("1/2 < r < 2/3").passes();
    let failed = with("r < 2/3 - 1e-9");
    let example = &failed.fails("claim", "it is false")["counterexample"];
    assert!(
        example["params"]["e"].is_string() && example["roots"]["r"]["lower"].as_str().unwrap().starts_with("0.666666")
    );
}
