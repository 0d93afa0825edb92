//! Ties, singular ends and faults at single points: each kind with a near-miss false twin, and seeded families.

use std::time::Duration;

use bellcert::Options;
use proptest::prelude::*;

use crate::support::{Run, root, run, run_with, seeded, trivial};

const DIVERGENCE: &str = "let D(a, b) = a*log2(a/b) + (1-a)*log2((1-a)/(1-b))";

fn claim(setting: &str, claim: &str) -> Run {
    run(trivial(&format!("{}\nclaim {claim}", setting.replace(';', "\n"))))
}

#[track_caller]
fn twins(setting: &str, true_one: &str, false_one: &str) {
    claim(setting, true_one).passes();
    claim(setting, false_one).fails("claim", "it is false");
}

#[test]
fn a_tie_along_a_diagonal() {
    let setting = &format!("param p, q in (0, 1);{DIVERGENCE}");
    twins(setting, "D(p, q) >= 2*(p - q)^2/ln(2)", "D(p, q) >= 2.000001*(p - q)^2/ln(2)");
    twins(setting, "D(p, q) > 0 or p == q", "D(p, q) > 0");
    twins("param a, b, c in [0, 4]", "27*a*b*c <= (a + b + c)^3", "27.000001*a*b*c <= (a + b + c)^3");
}

#[test]
fn a_tie_at_one_point_in_two_variables() {
    twins("param x, y in [-1, 1]", "exp(x^2 + y^2) >= 1 + x*y + x^2*y/4", "exp(x^2 + y^2) >= 1 + 2.01*x*y");
}

#[test]
fn a_maximum_at_a_root_that_moves_with_a_parameter() {
    let setting =
        "param e in (0, 1);root p in (0, 1): p = (1-p)^(2-e);param z in [0, 1];let f(z) = H2(z)/(z + 1/(1-e))";
    twins(setting, "f(z) <= f(p)", "f(z) <= f(p) - 1e-9");
}

#[test]
fn a_root_takes_the_place_of_its_parameter() {
    twins("param R in (0, 1);root d in (0, 1/2): H2(d) = 1 - R", "d <= (1 - R)/2", "d <= (1 - R)/2 - 1e-6");
}

#[test]
fn a_removable_singularity() {
    twins("param u in (0, 1]", "(1 + u)^(1/u) < exp(1) < (1 + u)^(1/u + 1/2)", "exp(1) < (1 + u)^(1/u + 0.499999)");
    twins("param x in (0, 1]", "(exp(x) - 1 - x)/x^2 > 1/2", "(exp(x) - 1 - x)/x^2 > 0.500001");
}

#[test]
fn a_root_beside_a_trivial_one_and_a_double_root() {
    twins("param b in (1, 3];root m in (0, 1): ln((1+m)/(1-m)) = 2*b*m", "m^2 <= 3*(b - 1)", "m^2 <= 2.9*(b - 1)");
    claim("param b in [1, 3];root m in (0, 1): ln((1+m)/(1-m)) = 2*b*m", "m > 0").fails("model", "no solution");
    twins("root r in (0, 5): ln(r) = r/exp(1)", "r == exp(1)", "r > exp(1)");
}

#[test]
fn logarithms_of_algebraic_numbers_depend_on_one_another() {
    let sum = "21*log2(3 + sqrt(5))/55 - 42*log2(1 + sqrt(5))/55 + 21/55";
    twins("param p in (0, 1)", &format!("p*({sum}) == 0"), &format!("p*({sum} + 1e-40) == 0"));
}

#[test]
fn huge_and_tiny_powers_are_not_multiplied_out() {
    twins("", "(1 - 1e-9)^(1e9) < exp(-1) and 2^(10^7) > 10^(10^6)", "(1 - 1e-9)^(1e9) > exp(-1)");
    twins("", "0.5^(1e12) > 0 and ln(1 + exp(-1e6)) > 0 and (-1.000001)^(10^6 + 1) < 0", "exp(-1e12) <= 0");
    twins("param p in [0, 1]", "(1 - p)^1000000 <= exp(-1000000*p)", "(1 - p)^1000000 < exp(-1000000*p)");
}

#[test]
fn a_fault_at_one_irrational_point_is_shown_by_a_formula_or_between_decimals() {
    let example = |setting, text| claim(setting, text).fails("claim", "it is false")["counterexample"].clone();
    assert_eq!(example("param t in [1, 2]", "t^3 != 2")["params"]["t"], "2^(1/3)");
    assert_eq!(example("param x in (0, 10]", "ln(x)/x < 1/exp(1)")["params"]["x"], "exp(1)");
    assert_eq!(
        example("root r in (0, 1): 1 - r = exp(-2*r);param t in (0, r]", "1 - t > exp(-2*t)")["params"]["t"],
        "r"
    );
    let bounds = &example("param p in (0, 1/2)", "H2(p) != 1/2")["roots"]["p"];
    assert_eq!([&bounds["lower"], &bounds["upper"]], ["0.1100278644", "0.1100278645"]);
    claim("param p in (0, 0.11]", "H2(p) != 1/2").passes();
}

#[test]
fn assumptions_may_be_met_only_at_a_zero_without_a_formula() {
    twins("param p in (0, 1/2);assume H2(p) == 1/2", "p < 0.1101", "p < 0.11");
}

#[test]
fn what_is_left_open_has_its_kind_and_something_to_try() {
    let open = |setting: &str, claim| {
        let text = trivial(&format!("{}\nclaim {claim}", setting.replace(';', "\n")));
        run_with(text, &Options::new().timeout(Duration::from_secs(3)))
    };
    open("param x, y in [-2, 2]", "x^4*y^2 + x^2*y^4 + 1 >= 3*x^2*y^2").is_undecided("claim", "a tie inside the range");
    open("param p, q in (0, 1);assume p^2 + q^2 == 1", "p + q <= sqrt(2)").is_undecided("claim", "solve the equation");
}

/// A line `open:` names the twins that are known to stay undecided.
#[test]
fn statements_from_the_field_get_their_verdicts() {
    let text = std::fs::read_to_string(root().join("tests/cases/statements.txt")).unwrap();
    let blocks: Vec<&str> = text.split("\n\n").filter(|block| block.starts_with("name:")).collect();
    assert_eq!(blocks.len(), 140);
    for (block, (own, verdict)) in
        blocks.iter().flat_map(|block| [(block, ("true", "pass")), (block, ("false", "fail"))])
    {
        let line = |line: &'_ str| match line.split_once(": ") {
            Some((prefix, rest)) if prefix == own => Some(rest.to_owned()),
            Some(("name" | "kind" | "open" | "true" | "false", _)) => None,
            _ => Some(line.to_owned()),
        };
        let text = trivial(&block.lines().filter_map(line).collect::<Vec<_>>().join("\n"));
        let is_open = block.lines().any(|line| line.starts_with("open:") && line.contains(own));
        let run = if is_open { run_with(text, &Options::new().timeout(Duration::from_millis(200))) } else { run(text) };
        assert!(run.verdict() == verdict || (is_open && run.verdict() == "undecided"), "{}", run.story);
    }
}

fn fraction() -> impl Strategy<Value = String> {
    (1u32..20, 1u32..20).prop_map(|(top, rest)| format!("({top}/{})", top + rest))
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn a_convex_function_lies_above_its_tangents(a in fraction(), b in fraction(), c in fraction(), t in fraction()) {
        let setting = format!("param x in (0, 1);let f(x) = {a}*x*ln(x) + {b}*exp(x) + {c}/x");
        let tangent = format!("f({t}) + ({a}*(1 + ln({t})) + {b}*exp({t}) - {c}/{t}^2)*(x - {t})");
        twins(&setting, &format!("f(x) >= {tangent}"), &format!("f(x) >= {tangent} + 1e-12*x"));
    }

    #[test]
    fn a_mixture_has_more_entropy_than_its_parts(w in fraction(), e in fraction()) {
        let (setting, mean) = ("param p, q in (0, 1)", format!("{w}*H2(p*{e}) + (1 - {w})*H2(q)"));
        let mixed = format!("H2({w}*p*{e} + (1 - {w})*q)");
        twins(setting, &format!("{mixed} >= {mean}"), &format!("{mixed} >= {mean} + 1e-9"));
    }

    #[test]
    fn a_logarithm_lies_between_its_partial_sums(c in fraction(), order in 1u32..6) {
        let sum = format!("sum((-1)^(k + 1)*({c}*x)^k/k for k in {{1..{order}}})");
        let error = format!("(-1)^{order}*(ln(1 + {c}*x) - {sum})/({c}*x)^{}", order + 1);
        twins("param x in (0, 1]", &format!("0 < {error} < 1/{}", order + 1), &format!("{error} < 0.999999/{}", order + 1));
    }

    #[test]
    fn a_radical_lies_below_its_tangent(degree in 2u32..6, more in 1u32..4, t in fraction()) {
        let r = format!("({}/{degree})", more.min(degree - 1));
        let (left, right) = (format!("x^{r}"), format!("{t}^{r}*(1 + {r}*(x/{t} - 1))"));
        twins("param x in [0, 2]", &format!("{left} <= {right}"), &format!("{left} <= {right} - 1e-12"));
    }

    #[test]
    fn a_power_of_an_algebraic_number_has_a_multiple_of_its_logarithm(a in 1u32..6, d in 2u32..12, w in fraction()) {
        let cube = format!("{} + {}*sqrt({d})", a.pow(3) + 3 * a * d, 3 * a * a + d);
        let difference = format!("{w}*log2({cube}) - 3*{w}*log2({a} + sqrt({d}))");
        twins("", &format!("{difference} == 0"), &format!("{difference} == 1e-60"));
    }
}
