//! `solve --table`: each table is used as it is given, and the certificate stands alone.

use std::path::{Path, PathBuf};
use std::time::Duration;

use bellcert::{Options, Search, Table};
use serde_json::{Value, json};

use crate::cli::bellcert;
use crate::support::{root, run};

pub const MARKOV: &str = "use trapdoor\ngraph markov(1)\n";
pub const ALPHABETS: &str = "inputs {0, 1}\noutputs {0, 1, 2}\nstates {0, 1}\ngraph markov(0)\ndp feedback\n";

pub struct Solved {
    pub text: Option<String>,
    pub result: Value,
    pub story: String,
}

pub fn stored(name: &str) -> PathBuf {
    root().join("tests/tables").join(name)
}

fn solved(model: &str, tables: &[(&str, &Path)], time: Duration) -> Solved {
    let tables = tables.iter().map(|(name, path)| Table::open(name, path));
    let search = tables.fold(Search::new(time), Search::table);
    let (text, report) = bellcert::solve("model.bell", model.as_bytes(), &search, &Options::new(), |_| {});
    let story = format!("\n{}\n{}", text.as_deref().unwrap_or(model), report.to_text(false));
    assert!(!story.contains("bellcert has a bug"), "{story}");
    let document: Value = serde_json::from_str(&bellcert::to_json(&[report])).unwrap();
    Solved { text, result: document["results"][0].clone(), story }
}

/// With no time for a search, since only the tables matter.
pub fn with_file(model: &str, name: &str, path: &Path) -> Solved {
    solved(model, &[(name, path)], Duration::ZERO)
}

fn with_all(model: &str, tables: &[(&str, &[u8])], time: Duration) -> Solved {
    let folder = tempfile::tempdir().unwrap();
    let paths: Vec<PathBuf> = (0..tables.len()).map(|number| folder.path().join(format!("{number}.csv"))).collect();
    tables.iter().zip(&paths).for_each(|((_, bytes), path)| std::fs::write(path, bytes).unwrap());
    solved(model, &tables.iter().zip(&paths).map(|((name, _), path)| (*name, &**path)).collect::<Vec<_>>(), time)
}

pub fn with(model: &str, name: &str, contents: impl AsRef<[u8]>) -> Solved {
    with_all(model, &[(name, contents.as_ref())], Duration::ZERO)
}

/// Each of these searches ends by itself.
fn searched(model: &str, tables: &[(&str, &str)]) -> Solved {
    let tables: Vec<_> = tables.iter().map(|(name, text)| (*name, text.as_bytes())).collect();
    with_all(model, &tables, Duration::from_secs(3000))
}

impl Solved {
    #[track_caller]
    pub fn has(&self, statements: &str) -> &Solved {
        let text = self.text.as_deref().unwrap_or_else(|| panic!("{}", self.story));
        assert!(text.contains(&format!("\n{statements}\n")), "should have {statements:?}{}", self.story);
        self
    }

    #[track_caller]
    pub fn says(&self, words: &str) -> &Solved {
        assert!(self.story.contains(words), "should say {words:?}{}", self.story);
        self
    }

    #[track_caller]
    pub fn is_refused(&self, words: &str) -> &Solved {
        assert_eq!((self.result["verdict"].as_str(), &self.text), (Some("error"), &None), "{}", self.story);
        self.says(words)
    }

    /// The line and the column of an error.
    pub fn place(&self) -> [u64; 2] {
        ["line", "column"].map(|field| self.result["error"][field].as_u64().unwrap_or(0))
    }

    #[track_caller]
    fn number(&self, pointer: &str) -> f64 {
        self.result
            .pointer(pointer)
            .and_then(|it| it.as_str()?.parse().ok())
            .unwrap_or_else(|| panic!("{}", self.story))
    }

    fn rho(&self) -> f64 {
        self.number("/rho/upper")
    }
}

#[test]
fn a_poor_table_gives_a_poor_bound() {
    let good =
        searched(MARKOV, &[("test", "0.6666666666666666 0.3333333333333333\n0.3333333333333333 0.6666666666666666")]);
    good.has("test = [[2/3, 1/3], [1/3, 2/3]]").has("rho = log2(3/2)");
    assert!(searched(MARKOV, &[("test", "0.9,0.1\n0.9,0.1")]).has("test = [[0.9, 0.1], [0.9, 0.1]]").rho() > 3.3);

    let window = "use trapdoor\ndp window(1)";
    assert!(
        searched(window, &[("h", "0,0.5\n0.5,0")]).has("graph markov(1)").has("h = [0, 0.5, 0.5, 0]").rho() < 0.585
    );
    assert!(searched(window, &[("h", "0,9\n0,0")]).has("h = [0, 9, 0, 0]").rho() > 8.0);

    let rate = |source| searched("use trapdoor\ndepth 6", &[("source", source)]);
    let [good, poor] = [rate("0.7,0.3\n0.3,0.7"), rate("0.99,0.01\n0.99,0.01")];
    good.has("source markov(1)").has("source = [[0.7, 0.3], [0.3, 0.7]]");
    let [good, poor] = [good, poor].map(|it| it.number("/source/capacity_at_least/lower"));
    assert!(good > 0.55 && poor < 0.1, "{good} {poor}");
}

#[test]
fn an_encoder_gets_its_claim_and_a_bound_on_the_same_capacity() {
    let post = |encoder| searched("use post(1/2)\ngraph markov(1)", &[("encoder", encoder)]);
    let best = post("0.6,0.4\n0.4,0.6\n0.6,0.4\n0.4,0.6");
    best.has("claim feedback_capacity >= 0.32192809").says("0.3219280948 <= feedback_capacity <= 0.3219280949");
    let around_test = searched("use post(1/2)\nclaim feedback_capacity >= 0.3", &[("test", "0.8,0.2\n0.2,0.8")]);
    around_test.says("<= feedback_capacity <= 0.3219280949");
    let poor = post("0.99,0.01\n0.01,0.99\n0.99,0.01\n0.01,0.99");
    assert!(poor.number("/encoder/feedback_capacity_at_least/lower") < 0.1);
}

#[test]
fn tables_make_a_whole_channel_and_its_graph() {
    let channel = ("channel", "1,0\n0.5,0.5\n0.5,0.5\n0,1");
    let model = "inputs {0, 1}\noutputs {0, 1}\nstates {0, 1}\n";
    let trapdoor = [channel, ("next_state", "0,1\n1,0\n1,0\n0,1"), ("next_node", "a,b\n0,1\n0,1")];
    searched(model, &trapdoor).has("nodes {0..1}").has("next_node = [[0, 1], [0, 1]]").has("rho = log2(3/2)");

    // The next state is the input, whatever the output: the Ising channel, in both forms.
    let (model, ising) = (format!("{model}graph markov(1)\ndp feedback"), "use ising\ngraph markov(1)\ndp feedback");
    for rows in [2, 4] {
        let transition = "1,0\n".repeat(rows) + &"0,1\n".repeat(rows);
        assert_eq!(searched(&model, &[channel, ("transition", &transition)]).rho(), searched(ising, &[]).rho());
    }
}

#[test]
fn an_h_for_a_hidden_state_is_kept() {
    let model = "use gilbert_elliott(0.01, 0.3, 0.03, 0.1)\ngraph markov(0)\ndp hidden(1)";
    let (own, even) = (searched(model, &[]), searched(model, &[("h", &"0.0\n".repeat(8))]));
    let h = own.text.as_ref().unwrap().split_once("h = [").unwrap().1.split_once(']').unwrap().0.replace('\n', "");
    for tables in [&[("h", h.trim())][..], &[("h", h.trim()), ("test", "0.5,0.5")]] {
        let again = searched(model, tables).rho();
        assert!(again > own.rho() - 1e-6 && again < own.rho() + 1e-6, "{again}");
    }
    assert!(even.has("h = [0, 0, 0, 0, 0, 0, 0, 0]").rho() > own.rho() + 0.01);
}

#[test]
fn rows_are_made_exact_and_the_report_says_by_how_much() {
    let model = "inputs {0}\noutputs {0, 1, 2}\nchannel(y | _) = [y == 0]\ngraph markov(0)\ndp feedback";
    for (given, exact, moved) in [
        ("0.1 0.2 0.7", "0.1, 0.2, 0.7", "0"),
        ("1/3 1/7 11/21", "1/3, 1/7, 11/21", "0"),
        ("0.1 0.20000000000000004 0.7", "0.1, 0.2, 0.7", "4e-17"),
        ("0.333333333333333 0 0.666666666666667", "1/3, 0, 2/3", "3.4e-16"),
        ("0.333 0.333 0.333", "1/3, 1/3, 1/3", "0.00034"),
        ("0.1234567 0 0.8765431", "0.1234567, 0, 0.8765433", "2e-7"),
        ("1.0 1e-20 0.0", "0.99999999999999999999, 1e-20, 0", "1e-20"),
        (
            "0.5 0.00012345678901234567 0.4998765432109876",
            "0.500000000000000054, 0.000123456789012346, 0.4998765432109876",
            "5.4e-17",
        ),
    ] {
        let solved = with(model, "test", given);
        let table = &solved.has(&format!("test = [[{exact}]]")).result["tables"][0];
        assert_eq!(
            (&table["moved_by"], &table["rows_moved"]),
            (&json!(moved), &json!(u8::from(moved != "0"))),
            "{given}"
        );
    }
    with(model, "test", "0.333 0.333 0.333").says("1 row made exact; no entry moved by more than 0.00034");
    with(model, "test", "1 5e-324 0").says(", 1e-149, 0]]").says("pass");
    for far in ["0.33 0.33 0.33", "0.5 0.4 0", "0.3333 0.3333 0.333", "0.50001 0.50001 0.00001", "0 0 0"] {
        with(model, "test", far).is_refused("far from 1");
    }
}

#[test]
fn what_cannot_occur_may_hold_anything() {
    let model = "inputs {0, 1}\noutputs {0, 1}\nstates {0, 1}\ngraph markov(0)\ndp feedback\n";
    let clean = format!("{model}channel(y | x, _) = [y == x]");
    // MATLAB's zeros, among states that count from 1.
    with(&clean, "next_state", "1,1\n0,0\n0,0\n2,2")
        .has("next_state = [[0, 0], [0, 0], [0, 0], [1, 1]]")
        .says("4 entries filled");
    with(&clean, "next_state", "0,NaN\n0,0\n0,0\n1,1").is_refused("`next_state(0, 0, 1)` is `NaN`");
    let transition = |last| format!("{}{}{last}", "0.5,0.5\n".repeat(2), "nan,nan\n0,0\n".repeat(2));
    with(&clean, "transition", transition("1,0\n1,0")).says("4 rows filled in").says(": pass");
    with(&clean, "transition", transition("1,0\n0,0")).is_refused("`transition(. | 1, 1, 1)` sums to 0");

    let constrained = format!("{model}next_state(x, _, _) = x\nallowed(x | s) = x*s == 0");
    with(&constrained, "channel", "1,0\n1,0\n0,1\n0,0").has("channel = [[1, 0], [1, 0], [0, 1], [1, 0]]");
    with(&constrained, "channel", "1,0\n0,0\n0,1\n0,1").is_refused("`channel(. | 0, 1)` sums to 0");
    let window = "use rll_erasure(1, infinite, 1/2)\ndp window(1)";
    with(window, "h", "0.5,-inf\n0.25,2").has("h = [0.5, 0, 0.25, 2]");
    with(window, "h", "0.5,0\n0.25,-inf").is_refused("`h(1, 1)` is infinite");
}

#[test]
fn a_table_needs_its_place_in_the_model() {
    let half = "0.5,0.5\n0.5,0.5";
    let twice = with(&format!("{MARKOV}test(_ | _) = 1/2"), "test", half);
    assert_eq!(twice.is_refused("the model has its own").place(), [3, 1]);
    with(MARKOV, "channel", half).is_refused("the model has its own");
    searched(MARKOV, &[("test", half), ("test", half)]).is_refused("given twice");
    searched(ALPHABETS, &[("transition", half), ("next_state", half)]).is_refused("are both given");
    with(MARKOV, "tset", half).is_refused("did you mean `test`?");
    with(MARKOV, "policy", half).is_refused("there are next_node, channel");
    with(MARKOV, "h", half).is_refused("needs a finite program");
    with(MARKOV, "next_node", half).is_refused("leave out `graph markov(k)`");
    with("use trapdoor", "encoder", half).is_refused("needs a graph");
    with("inputs {0}\noutputs {0}", "transition", half).is_refused("needs `states`");
    assert_eq!(with("inputs {0, 1}", "channel", half).is_refused("has no `outputs`").place(), [1, 14]);
    with("param k in {2, 3}\nuse ising(k)", "test", half).is_refused("--set k=VALUE");
}

#[test]
fn the_command_writes_a_certificate_that_stands_alone() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    // The name must not become a statement, nor its colon a variable.
    let table = if cfg!(unix) { "run:1=a\nrho = 0\u{2028}.npy" } else { "run.npy" };
    std::fs::copy(stored("thirds.single.npy"), at(table)).unwrap();
    std::fs::write(at("model.bell"), "param p in (0, 1)\nuse post(p)").unwrap();
    let solve = |more: &[&str]| {
        let mut command = bellcert(&["solve", "model.bell", "--format", "json", "--table", &format!("test={table}")]);
        let output = command.args(more).current_dir(folder.path()).output().unwrap();
        (output.status.code(), serde_json::from_slice(&output.stdout).unwrap_or(Value::Null))
    };
    let (code, document) = solve(&["-o", "out.bell", "--set", "p=1/2"]);
    let expected = json!([{"name": "test", "file": table, "shape": [2, 2], "rows_moved": 2, "moved_by": "3.4e-8"}]);
    assert_eq!((code, &document["results"][0]["tables"]), (Some(0), &expected));
    assert_eq!(solve(&["-o", "curve", "--sweep", "p=0.25:0.75:2"]).0, Some(0));
    assert_eq!(solve(&["-o", "other.bell", "--table", "h"]), (Some(2), Value::Null));

    std::fs::remove_file(at(table)).unwrap();
    for name in ["out.bell", "curve/p_0.75.bell"] {
        let text = std::fs::read_to_string(at(name)).unwrap();
        assert!(run(&text).passes().result["tables"].is_null() && text.contains("test = [[2/3, 1/3], [1/3, 2/3]]"));
    }
    let (code, document) = solve(&["-o", "other.bell", "--set", "p=1/2"]);
    assert!(document["results"][0]["error"]["message"].as_str().unwrap().contains("cannot read the file"));
    assert_eq!((code, at("other.bell").exists()), (Some(2), false));
}
