//! The text of `Certificate.v`: the channels, then the data, then the theorems.

mod data;
mod reals;

use std::path::Path;

use super::chapter::Chapter;
use super::formula::{Comparison, Order};
use super::program::{Move, Table};
use super::proof::Bound;
use crate::text::abridge;
use reals::Names;

const PRELUDE: &str = "\
From Coq Require Import NArith QArith Reals List.
From Bellcert Require Import Capacity.
From Bellcert Require Data.
Import ListNotations.
Local Open Scope N_scope.
";
/// `Print Assumptions` takes seconds, so after so many theorems the others share one.
const ASKED_ALONE: usize = 2;
/// Beyond so many logarithms Rocq takes minutes: in doubles, and at a higher precision.
const MANY_LOGARITHMS: [usize; 2] = [2_000_000, 20_000];
const MANY_ENTRIES: usize = 500_000;

pub struct Document<'a> {
    pub name: &'a str,
    pub title: Option<&'a str>,
    pub cites: &'a [String],
    /// All claims of the file, as written.
    pub claims: Vec<String>,
    pub chapters: Vec<Chapter>,
    /// Claims by their number, each with the reason.
    pub left_out: Vec<(usize, String)>,
}

struct Theorem<'a> {
    name: String,
    chapter: usize,
    /// What the certificate says.
    origin: String,
    bound: &'a Bound,
}

/// The author's text on one line, with nothing that could act on a terminal or hide from a reader.
fn plain(text: &str) -> String {
    let escape = |c: char| if "\"'\\".contains(c) { c.to_string() } else { c.escape_debug().to_string() };
    abridge(text, 2000).chars().map(escape).collect()
}

/// Rocq reads brackets with stars, and strings, inside a comment too.
fn comment(text: &str) -> String {
    format!("(* {} *)\n", plain(text).replace("(*", "( *").replace("*)", "* )").replace('"', "'"))
}

fn moves(moves: &[Move]) -> String {
    let written = moves.iter().map(|way| format!("Move {} {} {}", way.output, way.next, reals::argument(&way.chance)));
    format!("[{}]", written.collect::<Vec<_>>().join("; "))
}

fn channel_name(chapter: usize) -> String {
    if chapter == 0 { "W".into() } else { format!("W_{}", chapter + 1) }
}

fn channel(number: usize, chapter: &Chapter) -> String {
    let (Table { inputs, outputs, states, .. }, mut text) = (&chapter.channel, String::from("\n"));
    if !chapter.settings.is_empty() {
        text += &comment(&format!("With {}.", chapter.settings.join(", ")));
    }
    for (kind, labels) in ["Input", "Output", "State"].into_iter().zip(&chapter.labels) {
        if labels.iter().enumerate().any(|(number, label)| *label != number.to_string()) {
            text.extend(
                labels.iter().enumerate().map(|(number, label)| comment(&format!("{kind} {number} is `{label}`."))),
            );
        }
    }
    text += &comment(
        "For the input x and the state s, each `Move y t p` is an output, a next state and their probability.",
    );
    text += &format!("Definition {} : channel := {{|\n", channel_name(number));
    text += &format!(
        "  inputs := {inputs}; outputs := {outputs}; states := {states};\n  moves x s :=\n    match x, s with\n"
    );
    for (x, s) in (0..*inputs).flat_map(|x| (0..*states).map(move |s| (x, s))) {
        let law = chapter.channel.moves(x, s);
        text +=
            &format!("    | {x}, {s} => {}{}", moves(law), if law.is_empty() { " (* forbidden *)\n" } else { "\n" });
    }
    text + "    | _, _ => []\n    end |}.\n"
}

impl Theorem<'_> {
    fn statement(&self, line_break: &str) -> String {
        let (Bound { delay, strict, spelt, roots, .. }, names) = (self.bound, Names::of(&self.bound.roots));
        let mut text = String::new();
        for root in roots {
            text +=
                &format!("exists {} : R,{}", names.name(root.index), if roots.len() > 1 { " " } else { line_break });
        }
        for root in roots {
            let fact = |Comparison(left, order, right): &Comparison| {
                let sign = match order {
                    Order::Less => "<",
                    Order::AtMost => "<=",
                    Order::Equal => "=",
                };
                format!("{} {sign} {} /\\", names.real(left), names.real(right))
            };
            text += &(root.facts.iter().map(fact).collect::<Vec<_>>().join(" ") + line_break);
        }
        let feedback = delay.map_or("no_feedback".into(), |delay| format!("(delay {delay})"));
        let relation = if *strict { "capacity_below" } else { "capacity_at_most" };
        format!("{text}{relation} {} {feedback} {}", channel_name(self.chapter), names.argument(spelt))
    }
}

impl Document<'_> {
    /// The claims in the file's order, then rho.
    fn theorems(&self) -> Vec<Theorem<'_>> {
        let chapters = self.chapters.iter().enumerate();
        let mut all: Vec<_> =
            chapters.flat_map(|(number, it)| it.theorems.iter().map(move |it| (number, it))).collect();
        all.sort_by_key(|(_, (claim, _))| claim.unwrap_or(usize::MAX));
        let mut theorems = Vec::new();
        for (chapter, (claim, bound)) in all {
            let (name, origin) = match claim {
                Some(claim) => (format!("claim_{}", theorems.len() + 1), format!("claim {}", self.claims[*claim])),
                None => ("at_most_rho".into(), "The bound by rho itself.".into()),
            };
            theorems.push(Theorem { name, chapter, origin, bound });
        }
        theorems
    }

    pub fn certificate(&self) -> String {
        let file = Path::new(self.name).file_name().unwrap_or_default().to_string_lossy();
        let mut text = comment(&format!("Written by `bellcert export`, from {file}."));
        text.extend(self.title.into_iter().chain(self.cites.iter().map(String::as_str)).map(comment));
        text += &comment("The channel comes first, and the theorems last. Capacity.v defines their words.");
        text += &format!("\n{PRELUDE}");
        text.extend(self.chapters.iter().enumerate().map(|(number, chapter)| channel(number, chapter)));
        for (number, chapter) in self.chapters.iter().enumerate() {
            text += &format!("\n{}", comment("Data for the proof. It need not be read."));
            text += &data::module(&format!("Data_{}", number + 1), &channel_name(number), &chapter.proof);
        }
        text += "\nLocal Open Scope R_scope.\n";
        let theorems = self.theorems();
        let others = theorems.get(ASKED_ALONE..).filter(|others| others.len() > 1).unwrap_or_default();
        for (number, theorem) in theorems.iter().enumerate() {
            let (name, checked) = (&theorem.name, format!("Data_{}.checked", theorem.chapter + 1));
            let crossings = &self.chapters[theorem.chapter].proof.crossings;
            let places = theorem
                .bound
                .roots
                .iter()
                .filter_map(|root| crossings.iter().position(|it| it.bracket.root == root.index));
            let witnesses: String =
                places.map(|place| format!("exists (Checker.root_number {checked} {place}). ")).collect();
            let start = if theorem.bound.roots.is_empty() { " " } else { "\n  " };
            text += &format!("\n{}Theorem {name} :{start}{}.\n", comment(&theorem.origin), theorem.statement("\n  "));
            text += &format!("Proof. {witnesses}Checker.conclude {checked}. Qed.\n");
            if number < theorems.len() - others.len() {
                text += &format!("Print Assumptions {name}.\n");
            }
        }
        if !others.is_empty() {
            let names: Vec<&str> = others.iter().map(|theorem| theorem.name.as_str()).collect();
            text += &format!("\nDefinition the_others := ({}).\nPrint Assumptions the_others.\n", names.join(", "));
        }
        for (claim, why) in &self.left_out {
            text += &format!("\n{}", comment(&format!("Left out of `{}`: {why}.", self.claims[*claim])));
        }
        text
    }

    pub fn summary(&self) -> String {
        let mut text = String::new();
        for theorem in self.theorems() {
            let settings = &self.chapters[theorem.chapter].settings;
            let scope =
                if settings.is_empty() { String::new() } else { format!(", with {}", plain(&settings.join(", "))) };
            text += &format!("  theorem   {}: {}{scope}\n", theorem.name, abridge(&theorem.statement(" "), 400));
        }
        for (claim, why) in &self.left_out {
            text += &format!("  left out  {}\n            {}\n", plain(&self.claims[*claim]), plain(why));
        }
        for proof in self.chapters.iter().map(|chapter| &chapter.proof) {
            let (entries, logarithms) = (proof.program.h.len() + proof.program.rows().len(), proof.logarithms);
            if entries > MANY_ENTRIES || logarithms > MANY_LOGARITHMS[usize::from(!proof.in_doubles)] {
                let work = format!("{entries} entries and {logarithms} logarithms");
                text += &format!("  slow      for {work}, Rocq may need many minutes and gigabytes\n");
            }
        }
        text
    }
}
