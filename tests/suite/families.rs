//! Ranges, generators, tuples, integer parameters, and the built-in channels that take them.

use std::time::Duration;

use bellcert::{Options, Search, Verdict};
use serde_json::json;

use crate::support::{SOLUTION, case, run, run_with, solved, trivial};

/// No noise, and k letters: five lines. Its capacity is log2(k).
const LETTERS: &str = "inputs {1..k}\noutputs inputs\nchannel(y | x) = [y == x]\ngraph markov(0)\ndp window(0)\n";

fn letters(values: &str, rest: &str) -> String {
    format!("param k in {values}\n{LETTERS}test(_) = 1/k\nh = [0]\n{rest}")
}

fn value(file: &str, expression: &str, options: &Options) -> String {
    bellcert::evaluate("test.bell", file.as_bytes(), Some(expression), None, options).to_text()
}

#[test]
fn each_expression_has_its_value_and_no_other() {
    let definitions = "let f(n) = sum(i for i in {1..n})\nlet swap(p) = max(2*b + a for (a, b) in {p})\n";
    for (expression, value) in [
        ("sum(i for i in {1..3, 7, -2..-1})", "10"),
        ("sum(i for i in {1..3, 2..4})", "10"),
        ("sum(1 for _ in {3..2}) + product(5 for _ in {})", "1"),
        ("sum(i*j for i in {1..3} for j in {i..3} if i != j)", "11"),
        ("sum(sum(i for i in {1..i}) for i in {1..3})", "10"),
        ("max(j for i in {0..2} for j in {1..i})", "2"),
        ("min(abs(i - 5/2) for i in {0..9} if i mod 3 == 1)", "3/2"),
        ("sum(f(i) for i in {1..f(2)})", "10"),
        ("sum((-1)^i * 0^(i - 1) for i in {1..4})", "-1"),
        ("2^sum(i for i in {1, 2})", "8"),
        ("sum(a + [(a, b) == (1, 0)] for (a, b) in {0, 1} * inputs)", "2"),
        ("swap((1, 3))", "7"),
        ("sum(log2(1 + 1/i) for i in {1..7})", "3"),
        ("floor(sqrt(2)^2) + ceil(-1/2) + ceil(3) + floor(-exp(1))", "2"),
    ] {
        run(trivial(&format!("{definitions}claim {expression} == {value}"))).passes();
        run(trivial(&format!("{definitions}claim {expression} == {value} + 1e-30"))).fails("claim", "");
    }
}

#[test]
fn generators_take_parameters_and_the_state() {
    let series = |last| format!("param p in [0, 1]\nclaim (1 - p)*sum(p^i for i in {{0..{last}}}) == 1 - p^5");
    run(trivial(&series(4))).passes();
    run(trivial(&series(3))).fails("claim", "");
    let steps = |most| format!("param p in [0, 3]\nclaim sum(i for i in {{1..floor(p)}}) <= {most}");
    run(trivial(&steps(6))).passes();
    assert_eq!(run(trivial(&steps(5))).fails("claim", "")["counterexample"]["params"], json!({"p": "3"}));
    run(solved("claim max(z[q, s] for q in outputs for s in states) >= 1/4")).passes();
    run(solved("claim max(z[q, s] for q in outputs for s in states) > 1/4")).fails("claim", "");
}

#[test]
fn a_generator_without_a_value_fails() {
    for (expression, why) in [
        ("max(i for i in {1..0})", "empty set"),
        ("sum(i for i in {1..5/2})", "no label"),
        ("product(1/i for i in {-1..1})", "0"),
        ("sum(a for (a, _) in {1})", "taken apart"),
    ] {
        run(trivial(&format!("claim 0*{expression} == 0"))).fails("defined", why);
    }
}

#[test]
fn faults_are_errors_with_their_places() {
    let deep = format!("let f(a) = (a, a)\nclaim {}0{} == 0", "f(".repeat(60), ")".repeat(60));
    for (rest, place, words) in [
        ("claim sum(i for i in states) == 0", (9, 22), "no `states`"),
        ("claim sum(i for i in 1..3) == 0", (9, 22), "expected a set"),
        ("claim sum(j for i in {1}) == 0", (9, 11), "unknown name `j`"),
        ("claim sum(i for i in {1}) == i", (9, 30), "unknown name `i`"),
        ("claim sum(1 for (a, a) in {(1, 2)}) == 0", (9, 21), "stands twice"),
        ("claim abs(i for i in {1}) == 0", (9, 13), "takes no `for`"),
        ("claim sum(1, 2) == 3", (9, 7), "for i in"),
        ("claim 2*(0,5) == 1", (9, 9), "found a tuple"),
        ("claim sum(1 for i in {1..2^62}) == 0", (9, 23), "past the limit"),
        ("claim sum(1 for i in {1..2^11} * {1..2^11}) == 0", (9, 22), "past the limit"),
        (&deep, (9, 12), "past the limit of 64 parts"),
        ("param k in {1/2}", (9, 13), "whole number"),
        ("param k in {1..10^5}", (9, 12), "past the limit of 10000"),
        ("param p in [0, 1]\nparam k in {1..p}", (10, 16), "`p` has no value here"),
        ("param k in {1..n}\nlet n = 2", (9, 16), "before it is defined"),
        ("let n = n\nparam k in {1..n}", (9, 9), "`n` has no value here"),
        ("states states", (9, 8), "its own definition"),
        ("states {0..2, 1}", (9, 15), "listed twice"),
        ("param k in {0, 1}\nstates {1..k}", (10, 1), "with k = 0: `states` needs at least one label"),
    ] {
        assert_eq!(run(trivial(rest)).is_error(words), place, "{rest}");
    }
}

#[test]
fn sizes_are_computed_as_other_values_are() {
    for size in ["ceil(log2(k + 1))", "sum(k^i for i in {0..1} if i < k)", "f(k) xor 1", "max(abs(-k), 7 mod k)"] {
        let file = format!(
            "param k in {{2, 4}}\nlet f(a) = cases {{ a if 1 < a < 3 and not a == 0; 2*a otherwise }}\nlet _g = f(1)\n\
             inputs {{1..{size}}}\noutputs {{0}}\nchannel(_ | _) = 1\ngraph markov(0)\ntest(_) = 1\ndp window(0)\n\
             rho = 0\nh = [0]\nclaim sum(1 for _ in inputs) == {size}"
        );
        run(file).passes();
    }
}

#[test]
fn a_head_takes_a_tuple_apart() {
    let pairs = case("families/pair_state");
    assert_eq!(run(&pairs).result["warnings"], json!(null));
    run(pairs.replace("= (b, x)", "= (x, b)")).fails("bound", "infinite");
    let low = run(pairs.replace("-(x1 + 2*x2)", "-(2*x1 + x2)"));
    assert!(low.fails("bound", "")["counterexample"]["state"][0].as_str().unwrap().starts_with('('));
    assert_eq!(run(pairs.replace("(_, b))", "(2, b))")).is_error("matches none"), (8, 18));
    run(pairs.replace("(a, b)) =", "(a, x)) =")).is_error("stands twice");

    let file = "inputs {0, 1}\noutputs inputs\nstates {0, 1} * {off, on}\nchannel(y | x, (_, on)) = [y == x]\n\
        channel(y | _, (0, off)) = channel(y | _, (1, off)) = 1/2\nnext_state(x, _, (_, m)) = (x, m)\n\
        graph markov(0)\ntest = normalize([[1, 1]])\nrho = 1\nh(z) = 0\nbellman inequality\n";
    run(format!("{file}claim reward(z, 0) == z[(0, on)] + z[(1, on)]")).passes();
    run(format!("{file}claim reward(z, 0) == z[(0, on)] + z[(1, off)]")).fails("claim", "");
    assert_eq!(run(file).result["channel"]["states"], json!(["(0, off)", "(0, on)", "(1, off)", "(1, on)"]));
}

#[test]
fn a_whole_table_is_normalised_row_by_row() {
    let file = |rows: &str| format!("use trapdoor\ngraph markov(1)\ntest = normalize({rows})\n{SOLUTION}");
    for options in [Options::new(), Options::new().exact()] {
        for rows in ["[[2, 1], [3, 6]]", "[[2, 1], [sqrt(2), sqrt(8)]]", "[normalize([4, 2]), [0.1, 0.2],]"] {
            run_with(file(rows), &options).passes();
        }
        run_with(file("[[2, 1], [3, 7]]"), &options).fails("bound", "");
        run_with(file("[[2, 1], [0, 0]]"), &options).fails("defined", "sum is 0");
    }
}

#[test]
fn a_family_passes_only_if_each_member_does() {
    let whole = run(letters("{2..5}", "rho = log2(k)\nclaim capacity <= log2(k)"));
    assert_eq!(whole.passes().result["ranges"], json!({"k": "{2..5}"}));
    assert_eq!((&whole.result["rho"], &whole.result["channel"]), (&json!({"exact": "log2(k)"}), &json!(null)));
    assert_eq!(whole.result["members"][2]["rho"]["exact"], "2");
    assert_eq!(whole.result["warnings"], json!(null));
    for k in ["2", "4", "5"] {
        let one = run(letters("{2..5}", &format!("rho = log2(k) - [k == {k}]/1e9")));
        assert_eq!(one.fails("bound", &format!("with k = {k}"))["counterexample"]["params"], json!({"k": k}));
        assert_eq!(one.result["proved"], json!(null));
    }
    let nine = run(case("families/ising_nine_letters"));
    assert_eq!(nine.fails("bound", "")["counterexample"]["params"], json!({"k": "9"}));
    let open = letters("{2, 3}", "rho = log2(k)\nparam p in (0, 1)\nclaim k == 2 or exp(p*exp(p) - 1) >= p*exp(p)");
    run(open).is_undecided("claim", "with k = 3");
}

#[test]
fn assumptions_leave_members_out_but_not_all() {
    let file = |rest| letters("{0..4}", &format!("rho = log2(k)\n{rest}"));
    run(file("assume k >= 1")).passes();
    run(file("param p in [0, 1]\nassume p < 1/2 and k > 0\nclaim p*k < 2")).passes();
    let both = run(file("param p in [0, 1]\nassume p <= 1/2 and k > 0\nclaim p*k < 2"));
    assert_eq!(both.fails("claim", "")["counterexample"]["params"], json!({"k": "4", "p": "1/2"}));
    run(file("assume k > 4")).fails("model", "no parameter value is left");
    run(letters("{3..2}", "rho = 0")).fails("model", "no parameter value is left");
    let pairs = run(trivial("param a in {1..3}\nparam b in {a..3}\nclaim a <= b and a*b != 6"));
    assert_eq!(pairs.fails("claim", "")["counterexample"]["params"], json!({"a": "2", "b": "3"}));
}

#[test]
fn set_and_at_pick_members() {
    let file = letters("{2..4}", "rho = log2(k) - [k == 3]\n");
    let set = |setting: &str| Options::new().set(setting);
    let four = run_with(&file, &set("k=4"));
    assert_eq!((&four.passes().result["params"], &four.result["rho"]["exact"]), (&json!({"k": "4"}), &json!("2")));
    run_with(&file, &set("k=3")).fails("bound", "");
    run_with(&file, &set("k=5")).is_error("not a value of `k`");
    run_with(&file, &set("k=5/2")).is_error("whole number");
    run_with(&file, &set("k=2").set("k=2")).is_error("set twice");
    run_with(&file, &set("k=4").claim("capacity <= 1 at k = 2")).passes();
    run_with(&file, &set("k=4").claim("capacity <= 1 at k = 3")).fails("claim", "with k = 3");
    run_with(&file, &set("k=4").claim("k^2 == 9 at k = 3")).passes();

    let claim = |claim: &str| run(letters("{2..4}", &format!("rho = log2(k)\nclaim {claim}")));
    claim("capacity <= 1 at k = 2").passes();
    claim("reward(4) == 2 at k = 4").passes();
    claim("capacity <= 1 at k = 3").fails("claim", "with k = 3");
    claim("capacity <= 9 at k = 5").fails("claim", "no parameter value is left");
}

#[test]
fn a_family_that_runs_out_of_time_does_not_pass() {
    let slow = trivial("param k in {1..9}\nclaim k < 9 or sum(sum(1 for _ in {1..10^6}) for _ in {1..10^6}) > 0");
    run_with(slow, &Options::new().timeout(Duration::from_millis(300))).is_undecided("claim", "time limit");
}

#[test]
fn eval_and_solve_take_a_family() {
    let file = letters("{2, 4}", "rho = log2(k)");
    assert_eq!(value(&file, "rho", &Options::new()), "rho = 1  where k == 2\nrho = 2  where k == 4\n");
    assert_eq!(value(&file, "sum(x for x in inputs)", &Options::new().set("k=4")), "sum(x for x in inputs) = 10\n");

    let draft = "param k in {2..8}\nuse ising(k)\ngraph markov(0)\ndp feedback\nclaim capacity <= 0.1 at k = 2";
    let search = Search::new(Duration::from_secs(20));
    let solve = |options| bellcert::solve("draft", draft.as_bytes(), &search, &options, |_| {});
    let (text, report) = solve(Options::new().set("k=3"));
    assert!(text.is_some_and(|text| text.contains("assume k == 3")), "{}", report.to_text(false));
    let (_, report) = solve(Options::new());
    assert!(report.verdict() == Verdict::Error && report.to_text(false).contains("--set k=VALUE"));
}

#[test]
fn built_in_channels_are_as_the_manual_says() {
    for (channel, expression, expected) in [
        ("ising(3)", "channel(2 | 2, 0) + next_state(2, 0, 0)", "5/2"),
        ("gilbert_elliott(1/2, 1/3, 1/5, 1/7)", "channel(1 | 0, 0) + channel(1 | 0, 1)/10", "8/15"),
        ("gilbert_elliott(1/2, 1/3, 1/5, 1/7)", "transition(1 | 0, 0) - transition(0 | 1, 1)", "2/35"),
        ("rll_erasure(1, 3, 1/3)", "channel(? | 0, 2) + next_state(0, ?, 2) + next_state(1, 1, 3)", "10/3"),
        ("rll_erasure(1, 3, 1/3)", "allowed(1 | 0) + 2*allowed(1 | 1) + 4*allowed(0 | 2) + 8*allowed(0 | 3)", "6"),
        ("rll_flip(2, infinite, 1/3)", "channel(1 | 0, 2) + next_state(0, 0, 2) + 8*allowed(1 | 1)", "7/3"),
    ] {
        let shown = value(&format!("use {channel}"), expression, &Options::new());
        assert!(shown.starts_with(&format!("{expression} = {expected}")), "{shown}");
    }
    let own = case("families/ising_letters");
    let laws = &own[own.find("inputs").unwrap()..own.find("nodes").unwrap()];
    run(own.replace(laws, "use ising(k)\n").replace("2..8", "2, 3")).passes();
    for (text, place, words) in [
        ("use ising(1)", (1, 11), "from 2 to 256"),
        ("use ising(2, 3)", (1, 1), "`use ising` or `use ising(k)`"),
        ("use rll_flip(2, 1, 0)", (1, 17), "from 2 to"),
        ("use rll_flip(1, 2)", (1, 1), "`use rll_flip(d, k, p)`"),
        ("allowed(x | _) = 1\nuse rll_flip(1, 2, 0)", (2, 1), "its own constraint"),
        ("use rll_flip(1, 2, 0)\ngraph markov(0)", (1, 1), "takes no input constraint"),
    ] {
        assert_eq!(run(text).is_error(words), place, "{text}");
    }
}
