//! JUnit, GitHub annotations and HTML.

use bellcert::{Options, Report};

use crate::support::{case, solved, trapdoor};

fn report(name: &str, text: &str) -> [Report; 1] {
    [bellcert::verify(name, text.as_bytes(), &Options::new().illustrated())]
}

fn parse(xml: &str) -> roxmltree::Document<'_> {
    roxmltree::Document::parse(xml).unwrap_or_else(|error| panic!("{error}\n{xml}"))
}

const UNDECIDED: &str = "param p in (0, 1)\nclaim (p^3 - 1/2)^2 > 0";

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
    assert_eq!([page.matches("<svg").count(), page.matches("Illustration, not proof").count()], [3, 3]);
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
