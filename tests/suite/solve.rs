//! `bellcert solve`. Each search here ends by converging, long before its time is out.
#![allow(clippy::float_arithmetic)]

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use bellcert::{Options, Search, Verdict};

use crate::support::{Run, SLOW_FADING, TRAPDOOR, case, certificates_in, root, run, run_with, solved};

pub fn search() -> Search {
    Search::new(Duration::from_secs(300))
}

/// The certificate, which must keep the draft and pass by itself.
#[track_caller]
pub fn solved_with(draft: &str, search: &Search, options: &Options) -> (String, Run) {
    let (certificate, report) = bellcert::solve("draft", draft.as_bytes(), search, options, |_| {});
    let certificate = certificate.unwrap_or_else(|| panic!("{}", report.to_text(false)));
    let checked = run(&certificate);
    // What is added brings no warning of its own.
    let lines = draft.trim_end().lines().count() as u64;
    let mut warnings = checked.result["warnings"].as_array().into_iter().flatten();
    assert!(warnings.all(|warning| warning["line"].as_u64().unwrap() <= lines), "{}", checked.story);
    assert!(certificate.starts_with(draft.trim_end()) && checked.passes().verdict() == "pass");
    (certificate, checked)
}

pub fn number(value: &serde_json::Value) -> f64 {
    value.as_str().unwrap().parse().unwrap()
}

#[track_caller]
fn reaches(draft: &str, search: &Search, optimum: f64) {
    let (_, checked) = solved_with(draft, search, &Options::new());
    assert!((number(&checked.result["rho"]["upper"]) - optimum).abs() < 1e-7, "{}", checked.story);
    assert_eq!(checked.result["proved"]["at_most_rho"][0], "capacity");
}

const RUN_LENGTH: &str = "inputs {0, 1}\noutputs {0, 1, ?}\nstates {0, 1}\nallowed(x | s) = x + s <= 1\n\
                          channel(y | x, _) = [y == x or y == ?]/2\nnext_state(x, _, _) = x\n";

#[test]
fn windows_reach_the_published_optima() {
    for (channel, order, optimum) in [
        ("use trapdoor", 3, 0.5786386),
        ("use trapdoor", 6, 0.5754579),
        ("use dicode_erasure(1/2)", 2, 0.6809220),
        ("use dicode_erasure(1/2)", 4, 0.6753224),
        ("use ising", 3, 0.5479935),
        (RUN_LENGTH, 1, 0.3962406),
    ] {
        reaches(&format!("{channel}\ngraph markov({order})\ndp window({order})"), &search(), optimum);
    }
    reaches("use ising\ngraph markov(3)", &search(), 0.5479935);
}

#[test]
fn graphs_reach_the_feedback_capacities() {
    reaches("use trapdoor\ndp feedback", &search().nodes(3), 0.6942419);
    reaches("use ising\ndp feedback", &search().nodes(4), 0.5755216);
    reaches(RUN_LENGTH, &search().nodes(2), 0.4056852);
}

#[test]
fn a_local_search_follows_its_seed() {
    let draft = "inputs {0, 1}\noutputs {0, 1, 2, 3, 4, 5, 6, 7, 8, 9}\nstates {0, 1}\n\
                 channel(y | x, s) = ([y == x] + [y == s])/2\nnext_state(x, _, _) = x\ndp feedback";
    let found = |seed| solved_with(draft, &search().nodes(2).seed(seed), &Options::new()).0;
    assert!(found(7) == found(7) && found(7).contains("nodes {0, 1}"));
}

#[test]
fn periodic_and_decomposable_channels_are_solved() {
    let start = "inputs {0, 1}\noutputs {0, 1, 2}\nstates {0, 1}\ngraph markov(0)\ndp window(0)\nchannel(y | x, 0) = [y == x]\n";
    reaches(&format!("{start}channel(y | x, 1) = [y < 2]/2\nnext_state(_, _, s) = 1 - s"), &search(), 0.5);
    reaches(&format!("{start}channel(y | x, 1) = [y == 2*x]\nnext_state(_, _, s) = s"), &search(), 3f64.log2());
}

#[test]
fn a_closed_form_is_written_where_there_is_one() {
    for program in
        ["", "dp window(1)", "dp feedback(2)", "h(z) = max(z[0,1], z[1,0])", "dp window(1)\nh = [0, 1/2, 1/2, 0]"]
    {
        let (text, checked) =
            solved_with(&format!("use trapdoor\ngraph markov(1)\n{program}"), &search(), &Options::new());
        assert!(text.contains("test = [[2/3, 1/3], [1/3, 2/3]]\nrho = log2(3/2)\n"), "{text}");
        checked.check("attained", "pass");
    }
    // One piece gives this rho, and the equation needs more.
    let (text, checked) = solved_with("use ising\ngraph markov(1)", &search(), &Options::new());
    assert!(text.contains("rho = log2(3/2)\n"), "{text}");
    checked.check("attained", "pass");
}

#[test]
fn what_is_given_is_kept_and_the_rest_is_found() {
    reaches(&format!("{TRAPDOOR}h(z) = 0"), &search(), 3f64.log2());
    reaches("use trapdoor\ngraph markov(1)\ndp window(1)\nh(_, _) = 0", &search(), 0.7048370);
    reaches("use trapdoor\ngraph markov(2)\ndp window(2)\nrho = 0.6", &search(), 0.6);
    let dicode = case("parametric/paper_dicode");
    let lines = dicode.lines().filter(|line| !["domain", "rho", "h(z)"].iter().any(|start| line.starts_with(start)));
    let (text, checked) =
        solved_with(&lines.collect::<Vec<_>>().join("\n"), &search(), &Options::new().set("eps = 1/2"));
    assert!(text.contains("domain z[1,1] == 0") && checked.result["rho"]["upper"] == "0.6785093185", "{text}");
}

/// The last rate is the greatest of (1 - eps)^2 times the sum of eps^k H(X_k+1 | X_0), at eps = 1/2.
#[test]
fn a_source_is_optimised() {
    for (draft, rate) in [
        ("use dicode_erasure(1/2)\nsource markov(1)", 0.67361),
        ("use trapdoor\nsource markov(1)\ndepth 16", 0.56731),
        (&format!("{RUN_LENGTH}source markov(1)"), 0.39081),
    ] {
        let (_, checked) = solved_with(draft, &search(), &Options::new());
        let proved = number(&checked.result["source"]["capacity_at_least"]["lower"]);
        assert!((rate..rate + 1e-4).contains(&proved) && checked.result["rho"].is_null(), "{}", checked.story);
    }
}

#[test]
fn claims_steer_what_is_sought() {
    reaches("use trapdoor\ngraph markov(1)\nclaim 0.71 > feedback_capacity", &search(), 0.7048370);
    let noiseless = "inputs {0, 1}\noutputs {0, 1}\nchannel(y | x) = [y == x]\nclaim 0.99 <= capacity <= 1\n";
    for start in ["graph markov(0)", "source markov(0)"] {
        solved_with(&format!("{noiseless}{start}"), &search(), &Options::new()).1.check("claim", "pass");
    }
}

#[test]
fn a_label_may_take_the_beliefs_name() {
    reaches("inputs {y, z}\noutputs {y, z}\nchannel(b | a) = [a == b]\ngraph markov(0)", &search(), 1.0);
}

#[test]
fn a_state_that_rarely_changes_costs_no_accuracy() {
    reaches(&format!("{SLOW_FADING}graph markov(0)\ndp window(0)"), &search(), 0.5);
}

#[test]
fn a_source_past_the_longest_table_is_written_in_clauses() {
    let draft = "inputs {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16}\noutputs {0, 1}\n\
                 channel(y | x) = [y == [x == 0]]\nsource markov(2)\ndepth 2";
    let (text, checked) = solved_with(draft, &search(), &Options::new());
    assert!(text.contains("source(. | _,16) = [") && text.contains("claim capacity >= 0.99999"), "{text}");
    checked.check("claim", "pass");
}

#[test]
fn what_does_not_pass_is_not_given() {
    for (draft, verdict, words) in [
        ("use trapdoor\ngraph markov(1)\nclaim capacity <= 0.58", Verdict::Fail, "exceeds the claimed value"),
        ("use trapdoor\ngraph markov(1)\nrho = 0.58", Verdict::Fail, "negative"),
        ("use trapdoor\ngraph markov(0)\ntest(.) = [1/2, 1/3]", Verdict::Fail, "sums to 5/6"),
        ("use trapdoor\ngraph markov(0)\ntest(.) = [1, 0]", Verdict::Error, "no rho serves"),
        ("param p in (0, 1)\nuse post(p)", Verdict::Error, "--set p=VALUE"),
        ("param p in (0, 1)\nuse post(p)\nassume p == 2", Verdict::Error, "draft:1:7"),
        ("use trapdor", Verdict::Error, "draft:1:5"),
    ] {
        let (certificate, report) = bellcert::solve("draft", draft.as_bytes(), &search(), &Options::new(), |_| {});
        assert!(
            certificate.is_none() && report.verdict() == verdict && report.to_text(false).contains(words),
            "{}",
            report.to_text(false)
        );
    }
}

#[test]
fn a_search_that_is_stopped_gives_the_best_so_far() {
    let stop = Arc::new(AtomicBool::new(false));
    let search = Search::new(Duration::MAX).until(Arc::clone(&stop));
    let progress = |news: &str| _ = stop.fetch_or(news.contains("window(5)"), Ordering::Relaxed);
    let (certificate, _) = bellcert::solve("draft", "use trapdoor".as_bytes(), &search, &Options::new(), progress);
    assert!(number(&run(certificate.unwrap()).passes().result["rho"]["upper"]) < 0.5762);

    stop.store(false, Ordering::Relaxed);
    let progress = |news: &str| _ = stop.fetch_or(news.contains("graphs of 5 nodes"), Ordering::Relaxed);
    let draft = "use trapdoor\ndp feedback".as_bytes();
    let (certificate, _) = bellcert::solve("draft", draft, &search.nodes(9), &Options::new(), progress);
    assert!(number(&run(certificate.unwrap()).passes().result["rho"]["upper"]) < 0.69425);
}

/// It is stopped at the first news of a small program, or before that.
#[test]
fn a_program_too_large_for_the_time_gets_the_solution_of_a_smaller() {
    for (draft, bound) in [
        ("use trapdoor\ngraph markov(13)", 0.582),
        ("use trapdoor\ndp window(13)", 0.582),
        ("use trapdoor\ngraph markov(2)\ndp window(13)", 0.584),
        ("use trapdoor\ngraph markov(11)\ndp feedback(3)", 0.585),
        ("use trapdoor\ngraph markov(1)\ndp feedback(13)", 0.585),
        (&format!("{RUN_LENGTH}graph markov(9)"), 0.394),
        (&format!("{RUN_LENGTH}graph markov(1)\ndp feedback(12)"), 0.397),
    ] {
        let stop = Arc::new(AtomicBool::new(false));
        let progress = |_: &str| stop.store(true, Ordering::Relaxed);
        let search = Search::new(Duration::MAX).until(Arc::clone(&stop));
        let candidate = bellcert::propose("draft", draft.as_bytes(), &search, &Options::new(), progress).unwrap();
        let checked = run_with(candidate.text(), &Options::new().strict());
        assert!(candidate.text().contains("# The time allowed for"), "{}", checked.story);
        assert!(number(&checked.passes().result["rho"]["upper"]) < bound, "{draft}: {}", checked.result["rho"]);
    }
    for draft in ["use trapdoor\ngraph markov(13)", "use trapdoor\ndp feedback(14)"] {
        solved_with(draft, &Search::new(Duration::ZERO), &Options::new());
    }
}

fn claims(text: &str) -> Vec<&str> {
    text.lines().filter_map(|line| line.strip_prefix("claim ")).collect()
}

#[test]
fn what_is_proved_is_claimed() {
    let found = |draft: &str| solved_with(draft, &search(), &Options::new()).0;
    let both = found("use trapdoor\ngraph markov(1)\nsource markov(0)\ndepth 1");
    assert!(matches!(claims(&both)[..], ["capacity <= log2(3/2)", lower] if lower.starts_with("capacity >= 0.")));
    assert_eq!(found(&both), both);

    let delayed = found("use trapdoor\ngraph markov(2)\ndp feedback(3)");
    let rho = delayed.lines().find_map(|line| line.strip_prefix("rho = ")).unwrap();
    assert_eq!(claims(&delayed), [format!("capacity <= {rho}"), format!("feedback_capacity(3) <= {rho}")]);

    let whole = found(&solved("source markov(0)\nsource = [1/2, 1/2]\ndepth 1"));
    assert!(matches!(claims(&whole)[..], ["capacity <= rho", lower] if lower.starts_with("capacity >= 0.")));

    // The state never changes, and the domain covers only the useless one.
    let trapped = "inputs {0, 1}\noutputs {0, 1}\nstates {0, 1}\nchannel(y | x, s) = [y == x*s]\n\
                   next_state(_, _, s) = s\ngraph markov(0)\ndp feedback\ndomain s == 0";
    assert_eq!(claims(&found(trapped)), [""; 0]);
}

#[test]
fn a_claim_at_another_value_is_set_aside_with_a_warning() {
    let draft = "param p in (0, 1)\nuse post(p)\ngraph markov(1)\nclaim capacity <= 0.33 at p = 0.5\n\
                 claim (capacity >=\n  0.5) at p = 1/4 # mine\n";
    let solve = |draft: &str, options: Options| {
        bellcert::solve("draft", draft.as_bytes(), &search(), &options.set("p = 1/2"), |_| {})
    };
    let (text, report) = solve(draft, Options::new());
    let text = text.unwrap_or_else(|| panic!("{}", report.to_text(false)));
    assert!(text.contains("\n# Not checked here: claim (capacity >=\n#   0.5) at p = 1/4 # mine\n"), "{text}");
    assert!(claims(&text)[0] == "capacity <= 0.33 at p = 0.5" && !text.contains("source"), "{text}");
    run(&text).passes();
    assert!(report.verdict() == Verdict::Pass && report.to_text(false).contains("about another value of `p`"));

    assert_eq!(solve(&draft.replace("0.33", "0.32"), Options::new()).1.verdict(), Verdict::Fail);
    assert_eq!(solve(draft, Options::new().set("p = 1/4")).1.verdict(), Verdict::Error);
    let (text, report) = solve(draft, Options::new().strict());
    assert!(text.is_none() && report.verdict() == Verdict::Error, "{}", report.to_text(false));
    assert!(report.to_text(false).contains("draft:6:11"), "{}", report.to_text(false));
}

/// The published crate has no records. The last digits of a lower bound are slow, so those are verified to 1e-3.
#[test]
fn each_record_claims_what_the_manual_says() {
    let page = std::fs::read_to_string(root().join("docs/bounds.md")).unwrap();
    let is_there = root().join("certificates/records").exists();
    for path in is_there.then(|| certificates_in("certificates/records")).into_iter().flatten() {
        let (text, name) = (std::fs::read_to_string(&path).unwrap(), path.file_name().unwrap().to_str().unwrap());
        let row = page.lines().find(|line| line.contains(&format!("records/{name}"))).unwrap();
        let claims: Vec<&str> = text.lines().filter_map(|line| line.strip_prefix("claim capacity ")).collect();
        assert!(text.len() <= 2_000_000 && !claims.is_empty(), "{name}");
        assert!(claims.iter().all(|claim| row.contains(&format!("[{}]", &claim[3..]))), "{row}");
        run(text.replace("claim capacity >= ", "claim capacity >= -1e-3 + ")).passes();
    }
}

#[test]
fn a_draft_keeps_its_encoder_and_its_infinite_depth() {
    let (_, checked) =
        solved_with("use dicode_erasure(1/2)\nsource markov(1)\ndepth infinite", &search(), &Options::new());
    assert!(number(&checked.result["source"]["capacity_at_least"]["lower"]) > 0.67, "{}", checked.story);
    let encoder = "use post(1/2)\ngraph markov(1)\nencoder(x | _, s) = cases { 3/5 if x == s; 2/5 otherwise }\n";
    let claim = "claim feedback_capacity >= log2(5/4) and feedback_capacity <= 0.32193";
    let (_, checked) = solved_with(&format!("{encoder}source markov(0)\n{claim}"), &search(), &Options::new());
    assert_eq!(checked.result["encoder"]["depth"], "infinite");

    let hidden = "use gilbert_elliott(0.1, 0.5, 0.25, 0.25)\ngraph markov(0)\ndp hidden(1)\n";
    let with_h = format!("{hidden}h(_, _, _) = 0");
    let (_, report) = bellcert::solve("draft", with_h.as_bytes(), &search(), &Options::new(), |_| {});
    assert!(report.to_text(false).contains("finds h and rho together"));
    solved_with(&format!("{hidden}test(_) = 1/2"), &search(), &Options::new());
}
