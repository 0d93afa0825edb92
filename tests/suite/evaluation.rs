//! `bellcert eval`.

use bellcert::{Evaluation, Options, Verdict};

use crate::support::{TRAPDOOR, case, run, solved, trapdoor};

fn evaluate(text: &str, expression: &str, state: &str) -> Evaluation {
    let [expression, state] = [expression, state].map(|text| Some(text).filter(|text| !text.is_empty()));
    bellcert::evaluate("a", text.as_bytes(), expression, state, &Options::new())
}

#[test]
fn values_at_a_state_are_exact_and_enclosed() {
    let window = trapdoor("rho = log2(3/2)\ndp window(1)\nh(s, x) = [s != x] / 2");
    for (text, expression, state, shown) in [
        (
            solved(""),
            "reward(z, 1)",
            "z[0,0] = 1/3, z[0,1] = 2/3",
            "= log2(3/2) + 1/2 in [1.0849625007, 1.0849625008]\n",
        ),
        (solved(""), "next(z, 1)", "1/2, 0, 0, 1/2", "next(z, 1)[0,1] = 1/4 = 0.25\n"),
        (solved(""), "residual(z, 0)", "z[0,1] = 1", "residual(z, 0) = 1\n"),
        (solved(""), "rho < 1", "", "rho < 1 = true\n"),
        (window.clone(), "", "(0, 1)", "next(0, 1, 0)[1,0] = 1/2 = 0.5\nresidual(0, 1, 0) = 0\n"),
        (window, "", "", "h(1, 0) = 1/2 = 0.5\n"),
        (case("parametric/input_driven"), "reward(beta, gamma, 0)", "gamma[1] = 1", " = 1\n"),
    ] {
        let value = evaluate(&text, expression, state);
        assert!(value.verdict() == Verdict::Pass && value.to_text().contains(shown), "{}", value.to_text());
    }
}

#[test]
fn each_formula_is_a_claim_that_passes() {
    for (text, expression, least) in [
        (solved(""), "", 10),
        (solved(""), "residual(z, 0)", 2),
        (case("parametric/paper_post"), "", 10),
        (case("exact/dicode_rounded"), "", 14),
    ] {
        let document: serde_json::Value = serde_json::from_str(&evaluate(&text, expression, "").to_json()).unwrap();
        let claim = |value: &serde_json::Value| {
            let conditions =
                value["where"].as_array().unwrap().iter().map(|it| format!("not ({}) or ", it.as_str().unwrap()));
            let [left, right] = [&value["expression"], &value["value"]["exact"]].map(|side| side.as_str().unwrap());
            format!("\nclaim {}{left} == {right}", conditions.collect::<String>())
        };
        let claims: Vec<String> = document["values"].as_array().unwrap().iter().map(claim).collect();
        assert!(claims.len() >= least);
        run(text + &claims.concat()).passes();
    }
}

#[test]
fn a_draft_needs_no_solution() {
    let draft = format!("{TRAPDOOR}claim h(z) <= rho");
    assert!(evaluate(&draft, "", "").to_text().contains("next(z, 0)[0,0] = z[0,0] + z[1,0]\n"));
    assert_eq!(evaluate(&draft, "residual(z, 0)", "").verdict(), Verdict::Error);
}

#[test]
fn parameters_are_fixed_or_stay_in_the_formula() {
    let text = case("parametric/paper_post");
    let with = |options| {
        bellcert::evaluate("a", text.as_bytes(), Some("next(z, 1)[0,0]"), Some("z[0,0] = 1"), &options).to_text()
    };
    assert!(with(Options::new()).ends_with("= p\n") && with(Options::new().set("p = 1/4")).ends_with("= 1/4 = 0.25\n"));
}

#[test]
fn what_has_no_value_says_why() {
    for (expression, state, verdict, words) in [
        ("log2(z[0,0])", "z[1,1] = 1", Verdict::Fail, "is undefined: the logarithm"),
        ("rewrad(z, 0)", "", Verdict::Error, "did you mean `reward`?"),
        ("", "z[0,0] = 0.33, z[1,1] = 0.66", Verdict::Error, "sum to 99/100"),
        ("", "z[0,0] = 2, z[1,1] = -1", Verdict::Error, ">= 0"),
        ("", "z[0,0] = 1/2, z[0,0] = 1/2", Verdict::Error, "given once"),
        ("", "1/2, 1/2", Verdict::Error, "4 values"),
    ] {
        let value = evaluate(&solved(""), expression, state);
        assert!(value.verdict() == verdict && value.to_text().contains(words), "{}", value.to_text());
    }
}
