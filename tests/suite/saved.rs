//! Files as people save them.

use crate::support::{case, run, solved, trapdoor};

/// The same text in other encodings and with other white space. It must fit Windows-1252.
pub fn variants(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let windows = text.chars().map(|c| match c {
        '“' => 0x93,
        '”' => 0x94,
        _ => u8::try_from(c).unwrap(),
    });
    let mut all = vec![windows.collect()];
    all.extend(
        [text, &marked].into_iter().flat_map(|text| [utf16(text, u16::to_le_bytes), utf16(text, u16::to_be_bytes)]),
    );
    let ends = ["\r\n", "\r", " \t\u{a0}\n"].map(|end| text.replace('\n', end));
    all.extend(ends.into_iter().chain([marked, text.trim_end().into()]).map(String::into_bytes));
    all
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    for name in ["exact/paper_trapdoor", "exact/trapdoor_rho_low", "exact/error_syntax", "parametric/paper_dicode"] {
        let text = format!("cite “CAFÉ” # 2 × ½\n{}", case(name));
        let clean = run(&text).result;
        variants(&text).into_iter().for_each(|saved| assert_eq!(run(saved).result, clean));
    }
}

#[test]
fn a_file_in_two_encodings_keeps_both() {
    let text = [solved("claim capacity ≤ 0.585\ntitle \"caf").as_bytes(), b"\xe9\""].concat();
    assert_eq!(run(text).passes().result["title"], "café");
}

#[test]
fn pasted_symbols_and_spaces_are_read() {
    let pasted = "title „Falltür“\nρ\u{a0}=\tlog2(3 · 2**−1)\u{200b}\nh(z) = max(z[0,1], z[1,0])\nclaim .584 ≤ ρ ⩽ ";
    assert_eq!(run(trapdoor(&format!("{pasted}5.85E-01"))).passes().result["title"], "Falltür");
    run(trapdoor(&format!("{pasted}5.849E−01"))).fails("claim", "it is false");
}

#[test]
fn a_file_of_another_kind_is_named() {
    for (bytes, kind) in [
        (&b"%PDF-1.5\n\xd0\xd4"[..], "a PDF file"),
        (b"PK\x03\x04\x14\0", "office document"),
        (b"{\\rtf1 use trapdoor}", "RTF"),
        (b" {\"format\": 1}", "JSON"),
        (b"<!DOCTYPE html>", "HTML"),
        (b"% A paper\n\\documentclass{article}", "`bellcert paper`"),
        (b"\xff\xfeu\0s", "cut short"),
    ] {
        assert_eq!(run(bytes).is_error(kind), (1, 1));
    }
}

#[test]
fn a_rounded_row_gets_its_exact_sum_and_a_hint() {
    let with = |row| {
        run(format!("use dicode_erasure(0)\ngraph markov(0)\ntest(.) = {row}\nbellman inequality\nrho = 2\nh(z) = 0"))
    };
    for words in ["sums to 999/1000", "normalize"] {
        with("[0.333, 0.333, 0.333, 0]").fails("model", words);
    }
    with("normalize([0.333, 0.333, 0.333, 0])").passes();
}
