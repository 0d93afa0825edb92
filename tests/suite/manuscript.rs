//! `bellcert paper`.

use std::path::Path;
use std::process::Command;

use bellcert::{Options, Verdict};
use serde_json::Value;

use crate::saved::variants;
use crate::support::{case, root, solved};

struct Checked {
    verdict: Verdict,
    results: Value,
    text: String,
}

/// The first file is the main one. Beside them stand `t.bell` for the trapdoor and `d.bell` for the dicode channel.
fn check_files(files: &[(&str, &[u8])]) -> Checked {
    let folder = tempfile::Builder::new().prefix("a é ").tempdir().unwrap();
    let (trapdoor, dicode) = (solved("let a = 2\nlet b = 3\nlet p_1 = 5"), case("parametric/paper_dicode"));
    for (name, bytes) in [("t.bell", trapdoor.as_bytes()), ("d.bell", dicode.as_bytes())].iter().chain(files) {
        std::fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    let reports = bellcert::paper(&folder.path().join(files[0].0), &Options::new());
    let relative = |text: String| text.replace(&format!("{}/", folder.path().display()), "");
    let document: Value = serde_json::from_str(&relative(bellcert::to_json(&reports))).unwrap();
    let text = relative(reports.iter().map(|report| report.to_text(false)).collect());
    Checked {
        verdict: reports.iter().map(|report| report.verdict()).max().unwrap(),
        results: document["results"].clone(),
        text,
    }
}

fn check(main: &str) -> Checked {
    check_files(&[("main.tex", main.as_bytes())])
}

impl Checked {
    #[track_caller]
    fn is(&self, verdict: Verdict, words: &str) -> &Checked {
        assert!(
            self.verdict == verdict && self.text.contains(words),
            "should be {verdict} with {words:?}:\n{}",
            self.text
        );
        self
    }
}

const TRUE: &str = r"\certified{t.bell}{capacity <=}{0.585}";
const FALSE: &str = r"\certified{t.bell}{capacity <=}{0.5849}";

#[test]
fn the_example_passes() {
    let reports = bellcert::paper(&root().join("examples/paper/main.tex"), &Options::new());
    assert_eq!(reports.iter().map(|report| report.verdict()).collect::<Vec<_>>(), [Verdict::Pass; 3]);
}

#[test]
fn a_failure_points_at_its_line_and_each_certificate_is_checked_once() {
    let checked = check(&format!("{TRUE}\n\nSo ${FALSE}$, \\certified{{./t.bell}}{{rho <}}{{1}}."));
    checked.is(Verdict::Fail, "--> main.tex:3:5");
    let [result] = &checked.results.as_array().unwrap()[..] else { panic!("{}", checked.text) };
    let claims = result["checks"].as_array().unwrap().iter().filter(|check| check["name"] == "claim");
    let found: Vec<String> = claims.map(|check| format!("{} {}", check["verdict"], check["line"])).collect();
    assert_eq!(found, [r#""pass" 1"#, r#""fail" 3"#, r#""pass" 3"#]);
}

#[test]
fn the_tightest_number_has_as_many_digits() {
    for (start, printed, tightest) in [
        ("{t.bell}{capacity <=}", "0.5849", "0.5850"),
        ("{t.bell}{capacity <=}", ".1", "0.6"),
        ("{t.bell}{capacity \\leq}", "5.80E-01", "0.585"),
        ("{t.bell}{capacity <}", "0.500000000000000", "0.584962500721157"),
        ("{t.bell}{rho >=}", "0.585", "0.584"),
        ("{t.bell}{-rho <=}", "-0.59", "-0.58"),
        ("{t.bell}{h(z) <}", "0.5", "1.1"),
        ("[eps = 1/2]{d.bell}{capacity <=}", "0.6785", "0.6786"),
        ("[\\epsilon = \\frac12]{d.bell}{p >}", "0.610", "0.609"),
        ("{d.bell}{p <=}", "0.60", "0.67"),
    ] {
        check(&format!("\\certified{start}{{{printed}}}"))
            .is(Verdict::Fail, &format!("that is proved is {tightest}\n"));
        check(&format!("\\certified{start}{{{tightest}}}")).is(Verdict::Pass, "");
    }
    assert!(
        !check(r"\certified{t.bell}{feedback\_capacity <=}{0.9}")
            .is(Verdict::Fail, "feedback")
            .text
            .contains("tightest")
    );
}

#[test]
fn formulas_mean_what_they_print() {
    for (printed, meant) in [
        (r"\log_2\left(\frac{3}{2}\right)", "log2(3/2)"),
        (r"\frac{1+\sqrt{5}}{2}", "(1 + sqrt(5))/2"),
        (r"\log_{2} 3 - 1", "log2(3/2)"),
        (r"\tfrac14\log_23", "log2(3)/4"),
        (r"\log_{10}\bigl[100\bigr] / 4", "1/2"),
        (r"1 - H_2(0.11)", "1 - H2(0.11)"),
        (r"\sqrt[3]{8} \cdot 2^{-1}", "1"),
        (r"-2^2 + \frac{2}{3}^2", "-4 + 4/9"),
        (r"5.85\times10^{-1} + 5.85E-01 + .5", "1.67"),
        (r"5.85\mathrm{e}{-1} + 1\text{E}-1 + \text{1e-3}", "0.686"),
        (r"4^\frac12 + \nicefrac{3}{4} + 0.\mathbf{5}85", "3.335"),
        (r"0.584\,96", "0.58496"),
        (r"{1+2}\cdot 3", "7"),
        (r"2ab^2 - a(b - 1)", "32"),
        (r"\frac{1}{2a}\rho p_1", "5*rho/4"),
        (r"\mathrm{e}^{\ln 2} + |1 - \max\{2, 3\}|", "4"),
        (
            r"\mathbf{0.5} % a note
           − 1",
            "-1/2",
        ),
    ] {
        let with = |change: &str| check(&format!("\\certified{{t.bell}}{{{meant} {change} ==}}{{{printed}}}"));
        with("").is(Verdict::Pass, "");
        with("+ 1e-30").is(Verdict::Fail, "it is false");
    }
    check(r"\certified{t.bell}{4 == 2*}{1 + 1}").is(Verdict::Pass, "");
}

#[test]
fn what_cannot_be_read_is_an_error_at_its_line() {
    for (printed, words) in [
        ("0,585", "decimal comma"),
        ("0{,}585", "decimal comma"),
        (r"\log(3/2)", "base is not stated"),
        (r"\log_2 3/2", "ambiguous"),
        (r"\log_2(3)^2", "ambiguous"),
        ("1/2a", "ambiguous"),
        (r"1\frac{1}{2}", "mixed number"),
        ("2^10", "2^{10}"),
        (r"0{\cdot}999", "decimal point"),
        ("0.4(2)", "uncertainty"),
        ("2e", "exponent"),
        (r"\nicefrac{3}{9-4}", "slanted"),
        (r"2\quad 100", "cannot stand here"),
        (r"0.585\ldots", "one exact number"),
        (r"\myvalue", "macros are not expanded"),
        (r"58.5\%", "cannot stand here"),
        (r"\pi", "defines no `pi`"),
        ("", "ends too early"),
        ("#1", "macros are not expanded"),
        ("1e999999999", "past the limit"),
        (&"(".repeat(5000), "past the limit"),
        (&"1+".repeat(100_000), "past the limit"),
    ] {
        check(&format!("{TRUE}\n\\certified{{t.bell}}{{capacity <=}}{{{printed}}}"))
            .is(Verdict::Error, words)
            .is(Verdict::Error, "main.tex:2:1");
    }
    for (text, words) in [
        (r"\certified{t.bell}{0.585}.", "three arguments"),
        (r"\certified{t.bell}{capacity <=}{0.585", "never closed"),
        (r"\certified{t.bell}{capacity <=}{0.6}5", "touches"),
        (r"0.\certified{t.bell}{capacity <=}{1}", "touches"),
        (r"\begin{filecontents}{f.tex}\certified\end{filecontents}", "may typeset"),
        (r"\certified{t.bell}{capacity <= 1 #}{0}", "`#`"),
        (r"\certified{t.bell}{capacty <=}{1}", "did you mean `capacity`?"),
        (r"\certified[q = 1]{t.bell}{capacity <=}{1}", "not a parameter"),
        (r"\certified{absent.bell}{capacity <=}{1}", "cannot read this certificate"),
        (r"\certified{main.tex}{capacity <=}{1}", "looks like LaTeX"),
        (r"\input{absent}", "is missing"),
        (r"\input{main}", "cycle"),
        (r"\input{\folder/a}", "without running TeX"),
        (r"\begin{verbatim}", "never closed"),
    ] {
        check(&format!("%\n{text}")).is(Verdict::Error, words).is(Verdict::Error, "main.tex:2:");
    }
}

#[test]
fn only_what_is_typeset_is_checked() {
    for (skipped, read) in [
        ("% @", "\\% @"),
        ("\\\\% @", "\\url{a%20b} @"),
        ("\\verb|@|", "\\verb|%| @"),
        ("\\lstinline[language=TeX]!@!", "\\let\\v\\verb\n@"),
        ("\\begin{verbatim}\n@\n\\end{verbatim}", "\\begin{verbatim}%\\end{verbatim} @"),
        ("\\begin{comment}\n@\n\\end{comment}", "% \\begin{comment}\n@\n% \\end{comment}"),
        ("\\iffalse\n\\ifx ab\\fi @\n\\fi", "\\iffalse\n$a \\iff b$\\else @\n\\fi"),
        ("\\newif\\ifa\n\\iffalse\n\\ifa\\fi @\\fi", "\\let\\ifa\\iffalse\n@\\ifx ab\\fi"),
        ("\\end{document}\n@", "\\newcommand{\\stop}{\\end{document}}\n@"),
        ("\\ifpdf\\fi\n\\endinput\n@", "\\ifpdf\\else\n\\endinput\n\\fi\n@"),
        ("\\excludecomment{a}\\begin{a}@\\end{a}", "\\excludecomment{a}\\includecomment{a}\\begin{a}@\\end{a}"),
        ("\\input{glyphtounicode}", "\\newtheorem{comment}{Comment}\\begin{comment}@\\end{comment}"),
        ("\\begin{alltt}\\end{alltt}% @", "\\begin{alltt}50% @\\end{alltt}"),
        ("\\IfFileExists{a.tex}{\\input{a}}{}", "\\MakeShortVerb{\\|} |50%| \\path{a%20b} @"),
        ("\\endinput\n@", "\\ifx ab\n\\endinput\n\\fi\n@"),
        ("\\providecommand{\\certified}[4][]{#4} \\certifiedby", "\\newcommand{\\bound}{@}"),
    ] {
        check(&format!("{TRUE}\n{}", skipped.replace('@', FALSE))).is(Verdict::Pass, "");
        check(&format!("{TRUE}\n{}", read.replace('@', FALSE))).is(Verdict::Fail, "0.5850");
    }
    check(&format!("% {TRUE}")).is(Verdict::Error, "no `\\certified` claim");
}

#[test]
fn included_files_are_followed_and_certificates_are_found_from_the_main_file() {
    for command in
        ["\\input{sub/a b}", "\\include{sub/a b}", "\\input{sub/a b.tex}\\input{sub/a b}", "\\import{sub/}{a b}"]
    {
        let files = [("main.tex", command), ("sub/a b.tex", "\\input sub/é\n"), ("sub/é.tex", &format!("\n{FALSE}"))];
        check_files(&files.map(|(name, text)| (name, text.as_bytes()))).is(Verdict::Fail, "sub/é.tex:2:1");
    }
    check_files(&[("main.tex", b"\\usepackage[a]{url, mine}"), ("mine.sty", FALSE.as_bytes())])
        .is(Verdict::Fail, "mine.sty:1:1");
    let twice = [
        ("main.tex", "\\import{a/}{../both}\\import{b/}{../both}"),
        ("both.tex", "\\input{n}"),
        ("a/n.tex", TRUE),
        ("b/n.tex", FALSE),
    ];
    check_files(&twice.map(|(name, text)| (name, text.as_bytes()))).is(Verdict::Fail, "b/n.tex:1:1");
    check_files(&[("main.tex", b"\\input{a}"), ("a.tex", b"\\input{./main.tex}")]).is(Verdict::Error, "cycle");
}

#[test]
fn a_faulty_certificate_fails_its_claims_at_their_lines() {
    let checked = check_files(&[("main.tex", TRUE.as_bytes()), ("t.bell", case("exact/trapdoor_rho_low").as_bytes())]);
    checked.is(Verdict::Fail, "--> main.tex:1:1");
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let text = format!("“Café” % {FALSE}\n{TRUE}\n\\certified{{t.bell}}{{capacity\u{a0}<=}}\n{{0.58}}\n");
    let clean = check(&text).is(Verdict::Fail, "0.59").results.clone();
    variants(&text).iter().for_each(|saved| assert_eq!(check_files(&[("main.tex", saved)]).results, clean));
}

#[cfg(unix)]
#[test]
fn the_hook_checks_what_is_staged() {
    let folder = tempfile::tempdir().unwrap();
    let path = format!(
        "{}:{}",
        Path::new(env!("CARGO_BIN_EXE_bellcert")).parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    let hook = |staged: &str, unstaged: &str| {
        std::fs::write(folder.path().join("t.bell"), solved("")).unwrap();
        let script = r#"git init -q && printf %s "$1" >main.tex && git add . && printf %s "$2" >main.tex && sh "$0""#;
        let mut shell = Command::new("sh");
        shell.args(["-c", script]).arg(root().join("examples/ci/pre-commit")).args([staged, unstaged]);
        shell.current_dir(folder.path()).env_clear().env("PATH", &path).output().unwrap().status.code()
    };
    assert_eq!([hook(TRUE, FALSE), hook(FALSE, TRUE)], [Some(0), Some(1)]);
}
