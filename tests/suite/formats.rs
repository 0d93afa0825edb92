//! JUnit, GitHub annotations and HTML.

use bellcert::{Options, Report};

use crate::support::{case, solved, trapdoor};

fn report(name: &str, text: &str) -> [Report; 1] {
    [bellcert::verify(name, text.as_bytes(), &Options::new().illustrated())]
}

fn parse(xml: &str) -> roxmltree::Document<'_> {
    roxmltree::Document::parse(xml).unwrap_or_else(|error| panic!("{error}\n{xml}"))
}

const UNDECIDED: &str = "param p in (0, 1)\nclaim exp(p*exp(p) - 1) >= p*exp(p)";

#[test]
fn junit_counts_nothing_but_a_pass_as_a_success() {
    for (text, counts) in [
        (solved(""), ["5", "0", "0"]),
        (solved("claim capacity <= 0.5"), ["6", "1", "0"]),
        (solved(UNDECIDED), ["6", "0", "1"]),
        (trapdoor(""), ["1", "0", "1"]),
    ] {
        let xml = bellcert::to_junit(&report("a.bell", &text));
        let document = parse(&xml);
        assert_eq!(
            ["tests", "failures", "errors"].map(|name| document.root_element().attribute(name).unwrap()),
            counts
        );
    }
}

#[test]
fn annotations_give_the_file_and_the_line() {
    let first = |text: &str| bellcert::to_github(&report("./a,b.bell", text)).lines().next().unwrap().to_owned();
    assert_eq!(first(&solved("")), "bellcert: ./a,b.bell: pass");
    assert!(
        first(&solved("claim capacity <= 0.5"))
            .starts_with("::error file=a%2Cb.bell,line=6,col=7,title=bellcert%3A claim fail::")
    );
    assert!(first(&solved(UNDECIDED)).starts_with("::warning file=a%2Cb.bell,line=7,"));
    assert!(
        first(&trapdoor("rho = 5 % 2")).contains("line=4,col=9,title=bellcert%3A error::unexpected character `%25`")
    );
}

#[test]
fn text_from_a_file_stays_text() {
    let hostile = "::error::</style><script>]]>&%0A##[group]\x1b[2J\0\u{ffff}\u{202e}";
    let name = format!("{hostile}\n::warning::\r");
    for text in [
        solved(&format!("title \"{hostile}\"\nclaim \"{hostile}\": 1 > 2 # {hostile}")),
        trapdoor(&format!("rho = @ {hostile}")),
    ] {
        let reports = report(&name, &text);
        let (html, xml, github) =
            (bellcert::to_html(&reports), bellcert::to_junit(&reports), bellcert::to_github(&reports));
        let terminal = reports[0].to_text(false);
        for output in [&html, &xml, &github, &terminal] {
            assert!(!output.contains(['\x1b', '\0', '\r', '\u{202e}']) && !output.contains("##["), "{output}");
        }
        assert!(!html.contains("<script") && html.contains("&lt;script&gt;"));
        assert!(parse(&xml).descendants().all(|node| !node.has_tag_name("script")));
        let commands = |text: &str| text.lines().filter(|line| line.trim_start().starts_with("::")).count();
        assert_eq!([commands(&github), commands(&terminal)], [1, 0]);
        let json: serde_json::Value = serde_json::from_str(&bellcert::to_json(&reports)).unwrap();
        assert_eq!(json["results"][0]["file"], name);
    }
}

#[test]
fn a_page_stands_alone_and_names_its_file_by_its_hash() {
    let page = bellcert::to_html(&report("a", "abc"));
    assert!(
        page.contains("ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad")
            && page.contains(env!("CARGO_PKG_VERSION"))
    );
    let page = bellcert::to_html(&report("a", &case("parametric/paper_dicode")));
    assert!(
        !["http", "src=", "<link", "@import", "NaN", "inf,"]
            .iter()
            .any(|word| page.replace("http-equiv", "").contains(word))
    );
    assert_eq!([page.matches("<svg").count(), page.matches("Illustration, not proof").count()], [5, 3]);
    assert_eq!(page, bellcert::to_html(&report("a", &case("parametric/paper_dicode"))));
}

#[test]
fn a_page_marks_the_failing_line_and_draws_through_the_counterexample() {
    for (name, line) in [
        ("exact/trapdoor_policy_swapped", "policy("),
        ("parametric/ising_four_constraints", "h(0,1,0,0)"),
        ("exact/trapdoor_sliver", "h(z)"),
    ] {
        let page = bellcert::to_html(&report("a", &case(name)));
        assert!(page.contains(&format!("<mark>{line}")) && page.contains("= residual"), "{page}");
        assert!(page.contains("The dashed line is the counterexample") && page.contains("class=\"shade a"), "{page}");
    }
}

#[test]
fn a_large_certificate_is_summed_up() {
    let page = bellcert::to_html(&report("a", &case("large/ising_order_10")));
    assert!(
        page.len() < 40_000
            && page.contains("lines left out")
            && page.contains("1024 nodes")
            && page.contains("rho = 0.5449")
    );
}

/// The text between the first `from` and the next `to`.
fn part<'a>(page: &'a str, from: &str, to: &str) -> &'a str {
    page.split_once(from).and_then(|(_, rest)| rest.split_once(to)).unwrap_or_else(|| panic!("no {from}\n{page}")).0
}

#[test]
fn what_is_proved_comes_with_its_ranges_and_assumptions() {
    let text = solved("param p, k in (0, 1)\nassume p <= 1/2\nroot r in (0, 2): r^2 = 2\nclaim p*k < r");
    let report = bellcert::verify("a", text.as_bytes(), &Options::new().set("k = 1/3"));
    let page = bellcert::to_html(&[report]);
    for words in ["capacity &lt;= rho", "p in (0, 1)", "p &lt;= 1/2", "k = 1/3", "r^2 = 2"] {
        assert!(part(&page, "What is proved", "<h2>").contains(words), "{words}\n{page}");
    }
}

#[test]
fn a_page_has_no_backtick_but_its_author_s() {
    for text in [
        case("exact/trapdoor_rho_low"),
        case("slips/argument_order"),
        solved(UNDECIDED),
        solved("claim capacity >= 0.5 and feedback_capacity <= 1"),
        trapdoor("rho = log(2)"),
    ] {
        let page = bellcert::to_html(&[bellcert::verify("a", text.as_bytes(), &Options::new())]);
        assert!(!page.contains('`'), "{page}");
    }
    let page = bellcert::to_html(&report("a", &solved("title \"`a`\"\ncite \"`b`\"\nclaim \"`c`\": 1 > 0")));
    assert!(["`a`", "`b`", "`c`"].iter().all(|text| part(&page, "<body>", "Source").contains(text)));
    assert!(bellcert::to_html(&report("a", "`")).contains("character <code>`</code> (U+0060)"));
}

#[test]
fn like_rows_are_folded_and_a_failure_among_them_is_not() {
    let claims =
        |range: std::ops::Range<u32>| range.map(|k| format!("claim {k} < 5000\nassume {k} >= 0\n")).collect::<String>();
    let page = bellcert::to_html(&report("a", &solved(&(claims(0..1000) + "claim 7 < 3\n" + &claims(0..3)))));
    let open: String = page.split("<details>").map(|part| part.rsplit("</details>").next().unwrap()).collect();
    assert!(page.contains("995 more claims: pass") && page.contains("998 more") && page.contains("999 &lt; 5000"));
    assert!(
        open.contains("<code>7 &lt; 3</code>") && open.matches("<li>").count() < 20 && open.matches("<dd").count() < 50
    );

    let [passing, failing] =
        ["", "claim 1 < 0"].map(|rest| bellcert::verify("a", solved(rest).as_bytes(), &Options::new()));
    let page = bellcert::to_html(&[vec![passing; 100], vec![failing]].concat());
    assert!(part(&page, "<nav>", "<details>").contains("#file100") && page.contains("95 more files: pass"));
    assert_eq!(part(&page, "</nav>", "<details").matches("<article").count(), 1);
}

#[test]
fn no_label_of_a_graph_covers_another() {
    for (channel, order, outputs) in
        [("ising", 1, 2), ("ising", 2, 2), ("ising", 3, 2), ("ising", 4, 2), ("dicode_erasure(1/2)", 1, 4)]
    {
        let node = vec!["_"; order].join(", ");
        let text = format!(
            "use {channel}\ngraph markov({order})\ntest(_ | {node}) = 1/{outputs}\ndp feedback\nrho = 3\nh({node}, _) = 0"
        );
        let page = bellcert::to_html(&report("a", &text));
        let svg = format!("<svg>{}</svg>", part(&page, "aria-label=\"the Q-graph\">", "</svg>"));
        let document = parse(&svg);
        let rectangles = document.descendants().filter(|node| node.has_tag_name("rect"));
        let sides = |node: roxmltree::Node| {
            ["x", "y", "width", "height"].map(|name| node.attribute(name).unwrap().replace('.', "").parse().unwrap())
        };
        let labels: Vec<[i64; 4]> = rectangles.map(sides).collect();
        let meet = |a: &[i64; 4], b: &[i64; 4]| (0..2).all(|i| a[i] < b[i] + b[i + 2] && b[i] < a[i] + a[i + 2]);
        assert!(labels.iter().all(|a| labels.iter().filter(|b| meet(a, b)).count() == 1), "{page}");
        assert!(!labels.is_empty() || (order == 4 && page.contains("1/2 → 0,0,0,1")), "{page}");
    }
}

#[test]
fn the_page_shows_the_channel_even_of_a_file_that_has_no_more() {
    for text in [solved(""), "use trapdoor".into()] {
        let page = bellcert::to_html(&report("a", &text));
        assert_eq!(page.matches("aria-label=\"the channel\"").count(), 2);
        let diagram = part(&page, "aria-label=\"the channel\"", "</svg>");
        assert_eq!(diagram.matches("<line").count(), 3);
        assert!(
            ["state 0", ">1 → 0<", ">1/2 → 1<", ">1/2 → 0<"].iter().all(|text| diagram.contains(text)),
            "{diagram}"
        );
        assert!(part(&page, "next_state(x, y, s)</caption>", "</table>").contains("<td>0</td><td>-</td>"));
    }
    let page = bellcert::to_html(&report("a", "param eps in (0, 1)\nuse dicode_erasure(eps)"));
    assert!(page.contains(">eps → 1<") && page.contains("<td>1 - eps</td>"), "{page}");
}

#[test]
fn a_violation_is_drawn_well_below_zero_however_small() {
    for (text, scales) in [
        (trapdoor("rho = 0.5849\nh(z) = max(z[0,1], z[1,0])"), ["times 1e5<", "times 1e3<"]),
        (trapdoor("rho = log2(3/2) - 1e-500\nh(z) = max(z[0,1], z[1,0])"), ["times 1e500<", "times 1e499<"]),
        (trapdoor("rho = log2(3/2) - 3e-40\ndp window(1)\nh(s, x) = [s != x] / 2"), ["times 1e40<", "rotate"]),
        (case("exact/trapdoor_sliver"), ["times 1e3<", "distance"]),
    ] {
        let page = bellcert::to_html(&report("a", &text));
        let number = |element: &str, name: &str| -> i64 {
            part(part(&page, element, ">"), &format!(" {name}=\""), "\"").replace('.', "").parse().unwrap()
        };
        let below = number("class=\"violation\"", "cy") - number("class=\"forbidden\"", "y");
        assert!(below > 300 && scales.iter().all(|scale| page.contains(scale)), "{below}\n{page}");
    }
}
