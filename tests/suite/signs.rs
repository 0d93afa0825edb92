//! The rules for signs and zeros with parameters. Each row is a true claim and a near-miss false twin.

use crate::support::{run, trivial};

const P: &str = "param p in (0, 1)";
const CLOSED: &str = "param p in [0, 1]";
const PQ: &str = "param p, q in (0, 1)";

#[track_caller]
fn twins(rows: &[(&str, &str, &str)]) {
    for (given, holds, misses) in rows {
        run(trivial(&format!("{given}\nclaim {holds}"))).passes();
        run(trivial(&format!("{given}\nclaim {misses}"))).fails("claim", "it is false");
    }
}

#[test]
fn one_normal_form_covers_each_spelling() {
    for (given, left, right) in [
        (P, "(1 - p^2)/(1 - p)", "1 + p"),
        (PQ, "1/p + 1/q", "(p + q)/(p*q)"),
        (P, "log2(1 - p^2)", "log2(1 - p) + log2(1 + p)"),
        (P, "log2((p - 1)^2)", "2*log2(1 - p)"),
        (PQ, "ln(p^2*q - p^2*q^2)", "2*ln(p) + ln(q) + ln(1 - q)"),
        (P, "(1 - p)*p^(p/(1 - p))", "2^(-H2(p)/(1 - p))"),
        (P, "p^(1/(1 - p))", "p*exp(p*ln(p)/(1 - p))"),
        (PQ, "(p*q)^q", "p^q*q^q"),
        (P, "log2(1 + 2^p)", "p + log2(1 + 2^-p)"),
        (CLOSED, "H2(p)", "H2(1 - p)"),
        (PQ, "H2(p*q) + (1 - p*q)*H2((1 - p)/(1 - p*q))", "H2(p) + p*H2(q)"),
        (P, "sqrt(p^2*(1 + p))", "p*sqrt(1 + p)"),
        (P, "sqrt(p)^2", "p"),
        ("", "sqrt(3 + 2*sqrt(2))", "1 + sqrt(2)"),
        ("", "log2(sqrt(5) + 1) + log2(sqrt(5) - 1)", "2"),
        ("", "(2^(1/3) - 1)^(1/3)", "(1/9)^(1/3) - (2/9)^(1/3) + (4/9)^(1/3)"),
    ] {
        twins(&[(given, &format!("{left} == {right}"), &format!("{left} == {right} + 1e-50"))]);
    }
}

#[test]
fn a_rewrite_needs_its_side_condition() {
    twins(&[
        ("param x in [-2, -1]", "log2(x^2) == 2*log2(-x)", "sqrt(x^2) == x"),
        ("param x in [-1, 1]", "sqrt(x^2) == abs(x)", "(x^2)^(1/2) == x"),
        (CLOSED, "p^(1 + p) <= p", "p^(1 + p) < p"),
    ]);
}

#[test]
fn nothing_undefined_cancels() {
    for (claim, defined, undefined, reason) in [
        ("0*log2(p - 1) == 0", "(1, 2)", "[1, 2)", "logarithm"),
        ("(p - 1/2)/(p - 1/2) == 1", "(1/2, 1)", "(0, 1)", "division by 0"),
        ("(p^2 - 2)/(p^2 - 2) == 1", "(0, 1.414)", "(0, 1.415)", "division by 0"),
        ("log2(p^2) == 2*log2(p)", "(0, 1)", "(-1e-50, 1)", "logarithm"),
        ("p^p > 0", "(0, 1)", "[0, 1)", "0"),
        ("H2(p) - H2(p) == 0", "[0, 1]", "[0, 1 + 1e-50]", "outside [0, 1]"),
        ("cases { 1 if p < 1/3; 1 if p > 1/3 } == 1", "(0, 1/3)", "(0, 1/3]", "no arm"),
    ] {
        run(trivial(&format!("param p in {defined}\nclaim {claim}"))).passes();
        run(trivial(&format!("param p in {undefined}\nclaim {claim}"))).fails("defined", reason);
    }
}

#[test]
fn polynomials_that_touch_zero() {
    twins(&[
        (P, "9*p^2 - 6*p + 1 >= 0", "9*p^2 - 6*p + 1 > 0"),
        (P, "4*p^4 - 4*p^2 + 1 >= 0", "4*p^4 - 4*p^2 + 1 >= 1e-30"),
        (P, "(2*p^2 - 1)^2 + 1e-60 > 0", "(2*p^2 - 1)^2 > 0"),
        (P, "1 - p^3 > p - p^2", "1 - p^3 > p - p^2 + 1e-45"),
        (PQ, "p^2 + q^2 >= 2*p*q", "p^2 + q^2 >= 2.000000001*p*q"),
        (PQ, "p^2 + q^2 + 1/4 >= p*q + p/2 + q/2", "p^2 + q^2 + 1/4 > p*q + p/2 + q/2"),
    ]);
}

#[test]
fn assumptions_combine_as_written_in_logarithms_and_in_products() {
    let linear = "param p, q, r in (0, 1)\nassume p <= q\nassume q <= r";
    let products = "param p, q, r in (0, 1)\nassume p^2 - 2*q*(1 - r) <= 0\nassume q*r <= p*(1 - p)";
    twins(&[
        (linear, "p <= r", "p < r"),
        (linear, "log2(r/p) >= 0", "log2(r/p) >= 1e-40"),
        (linear, "p*r + q^2 <= p*q + q*r", "p*r + q^2 < p*q + q*r"),
        (products, "log2(2*(1 - r)*(1 - p)/(p*r)) >= 0", "log2(1.999*(1 - r)*(1 - p)/(p*r)) >= 0"),
        ("param p, q in (0, 1)\nassume p + q == 1", "H2(p) == H2(q)", "H2(p) == H2(q) + 1e-40*(p - q)"),
        ("param p in (0, 1)\nassume p < 1/4 or p > 3/4", "H2(p) < H2(1/4)", "H2(p) < H2(1/4) - 1e-30"),
    ]);
}

#[test]
fn bisection_finds_narrow_dips_and_proves_slack() {
    twins(&[
        (P, "1 - 0.999/(1 + ((p - 0.3137)/1e-15)^2) > 0", "1 - 1.001/(1 + ((p - 0.3137)/1e-15)^2) > 0"),
        (P, "H2(p) + p <= 1.585", "H2(p) + p <= 1.58496"),
        ("param p, q in (1/100, 1)", "p^q + q^p + exp(-p*q) > 2", "p^q + q^p + exp(-p*q) > 2.0001"),
        (
            CLOSED,
            "cases { p if p < 1/3; p - 1/3 otherwise } >= 0",
            "cases { p if p < 1/3; p - 1/3 - 1e-50 otherwise } >= 0",
        ),
        (P, "p == 1/3 or 1/(p - 1/3)^2 >= 9/4", "p == 1/3 or 1/(p - 1/3) <= 1e40"),
    ]);
}

#[test]
fn monotonicity_settles_ties_and_open_ends() {
    twins(&[
        (P, "ln(p) < p - 1", "ln(p) < p - 1 - 1e-90"),
        (P, "p*log2(p) < 0", "p*log2(p) < -1e-45"),
        (P, "log2(p) < 0", "log2(p) > -150"),
        (CLOSED, "H2(p) <= 1", "H2(p) < 1"),
        ("param p, q in (0, 1)\nassume p < q", "0 <= H2(p/q) <= 1", "0 <= H2(p/q) < 1"),
        (CLOSED, "H2(p) >= 4*p*(1 - p)", "H2(p) >= 4.000001*p*(1 - p)"),
        (P, "exp(p) > 1 + p + p^2/2", "exp(p) > 1 + p + 0.500001*p^2"),
        (P, "p*ln(p) >= -exp(-1)", "p*ln(p) >= 1e-20 - exp(-1)"),
    ]);
}

#[test]
fn a_tie_along_a_curve_is_followed_down_its_valley() {
    let divergence = "p*log2(p/q) + (1 - p)*log2((1 - p)/(1 - q))";
    twins(&[
        (PQ, &format!("{divergence} >= 0"), &format!("{divergence} > 0")),
        (PQ, "H2(p/2 + q/2) >= H2(p)/2 + H2(q)/2", "H2(p/2 + q/2) >= H2(p)/2 + H2(q)/2 + 1e-40"),
        ("param p, q in (0, 1/2)\nassume p < q", "H2(p) < H2(q)", "H2(p) < H2(q) - 1e-40"),
    ]);
}
