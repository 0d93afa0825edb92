//! A proof as data for `rocq/Checker.v`, in the spellings of `rocq/Data.v`.

use rug::{Integer, Rational};

use super::{moves, reals};
use crate::export::formula::Formula;
use crate::export::numbers::Inference;
use crate::export::program::{Graph, Mixture, Shape, StandIn, Table, Tree};
use crate::export::proof::Proof;

/// Rocq is slow on a long term, and then overflows its stack. So one of more items is cut into definitions.
const LONGEST: usize = 500;
const LONGEST_TEXT: usize = 20_000;
const LINE: usize = 110;

struct Writer<'a> {
    proof: &'a Proof,
    definitions: Vec<String>,
}

/// The definitions, and the lemma that the checker accepts them.
pub fn module(name: &str, channel: &str, proof: &Proof) -> String {
    let mut writer = Writer { proof, definitions: Vec::new() };
    let crossings = proof.crossings.iter().rev().map(|crossing| {
        let [lower, upper] = [&crossing.bracket.lower, &crossing.bracket.upper].map(fraction);
        format!("Build_crossing {lower} {upper} {}", writer.formula(&crossing.equation))
    });
    let crossings = list(crossings);
    let inferences = proof.inferences.iter().map(|inference| writer.inference(inference)).collect();
    let fields = [
        proof
            .bits
            .map_or("intervals := doubles; bits := 53".into(), |bits| format!("intervals := precise; bits := {bits}")),
        format!("crossings := {crossings}"),
        format!("inferences := {}", writer.long_list(inferences)),
        format!("shortcut := {}", if proof.in_doubles { "Some doubles" } else { "None" }),
        format!("stand_in := {}", proof.program.stand_in.as_ref().map_or("None".into(), |it| writer.stand_in(it))),
        format!("rate := {}", writer.formula(&proof.rate)),
        format!("solution := {}", writer.program()),
    ];
    let mut text = format!("Module {name}.\n  Import Data.\n");
    for (number, body) in writer.definitions.iter().enumerate() {
        text += &wrapped(&format!("Definition part_{number} := {body}."));
    }
    text += "  Definition data : certificate := {|\n";
    text.extend(fields.iter().map(|field| wrapped(&format!("  {field};"))));
    text.truncate(text.len() - ";\n".len());
    text + &format!(
        " |}}.\n  Lemma checked : check {channel} data = true.\n  Proof. by_computation. Qed.\nEnd {name}.\n"
    )
}

fn wrapped(text: &str) -> String {
    let (mut lines, mut length) = (String::from(" "), 0);
    for word in text.split(' ') {
        if length > 0 && length + word.len() > LINE {
            (lines, length) = (lines + "\n     ", 4);
        }
        lines.extend([" ", word]);
        length += 1 + word.len();
    }
    lines + "\n"
}

fn list(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join("; "))
}

fn fraction(value: &Rational) -> String {
    format!("(Qmake ({}) {})", value.numer(), value.denom())
}

/// Fractions >= 0 over one denominator, if the numerators fit machine integers.
fn machine_integers(values: &[Formula]) -> Option<String> {
    let fits = |number: &Integer| *number >= 0 && number.significant_bits() <= 62;
    let values = values.iter().map(Formula::as_rational).collect::<Option<Vec<_>>>()?;
    let common = values.iter().try_fold(Integer::from(1), |common, it| Some(common.lcm(it.denom())).filter(fits))?;
    let numerator = |value: &&Rational| Some(Rational::from(*value * &common).numer().clone()).filter(fits);
    let numerators = list(values.iter().map(numerator).collect::<Option<Vec<_>>>()?.iter().map(ToString::to_string));
    Some(if common == 1 {
        format!("integers {numerators}%uint63")
    } else {
        format!("fractions {common} {numerators}%uint63")
    })
}

impl Writer<'_> {
    fn define(&mut self, body: String) -> String {
        self.definitions.push(body);
        format!("part_{}", self.definitions.len() - 1)
    }

    /// The term in brackets, or a name for it if it is long.
    fn term(&mut self, text: String) -> String {
        if text.len() > LONGEST_TEXT { self.define(text) } else { format!("({text})") }
    }

    fn in_parts<T>(&mut self, items: &[T], part: impl Fn(&Self, &[T]) -> String) -> String {
        if items.len() <= LONGEST {
            return self.term(part(self, items));
        }
        let names: Vec<String> = items.chunks(LONGEST).map(|items| self.define(part(self, items))).collect();
        format!("(concat {})", self.long_list(names))
    }

    fn long_list(&mut self, items: Vec<String>) -> String {
        self.in_parts(&items, |_, items| list(items.iter().cloned()))
    }

    fn naturals(&mut self, values: &[usize]) -> String {
        self.in_parts(values, |_, values| format!("naturals {}%uint63", list(values.iter().map(ToString::to_string))))
    }

    fn row(&self, values: &[Formula]) -> String {
        machine_integers(values).unwrap_or_else(|| list(values.iter().map(|value| self.formula(value))))
    }

    fn formulas(&mut self, values: &[Formula]) -> String {
        format!("(formulas {})", self.in_parts(values, Self::row))
    }

    /// The variants are named as Rocq's constructors are.
    fn formula(&self, formula: &Formula) -> String {
        match formula {
            Formula::Fraction(value) | Formula::Decimal(value, _) if value.is_integer() => {
                format!("(Int {})", reals::argument(value))
            }
            Formula::Fraction(value) | Formula::Decimal(value, _) => format!("(Fraction {})", fraction(value)),
            Formula::Root(index) => {
                format!("(Root {})", self.proof.crossings.iter().take_while(|it| it.bracket.root != *index).count())
            }
            Formula::Unary(function, a) => format!("({function:?} {})", self.formula(a)),
            Formula::Binary(operator, a, b) => format!("({operator:?} {} {})", self.formula(a), self.formula(b)),
            Formula::Pow(base, exponent) => format!("(Pow {} {exponent})", self.formula(base)),
        }
    }

    fn inference(&self, inference: &Inference) -> String {
        let powers =
            |side: &[(Formula, u32)]| list(side.iter().map(|(a, times)| format!("({}, {times}%nat)", self.formula(a))));
        match inference {
            Inference::NameLog(a) => format!("NameLog {}", self.formula(a)),
            Inference::NameExp(a) => format!("NameExp {}", self.formula(a)),
            Inference::Equation(root) => format!("Equation {root}"),
            Inference::Cancel(a, b) => format!("Cancel {} {}", self.formula(a), self.formula(b)),
            Inference::LogOfTwo => "LogOfTwo".into(),
            Inference::LogOfExp(a) => format!("LogOfExp {}", self.formula(a)),
            Inference::EqualLogs(left, right) => format!("EqualLogs {} {}", powers(left), powers(right)),
            Inference::EqualProducts(left, right) => format!("EqualProducts {} {}", powers(left), powers(right)),
        }
    }

    fn stand_in(&mut self, StandIn { table, beliefs }: &StandIn) -> String {
        let Table { inputs, outputs, states, .. } = table;
        let laws = self.long_list(table.moves.iter().map(|law| moves(law)).collect());
        let beliefs = self.long_list(beliefs.iter().map(|belief| list(belief.iter().map(fraction))).collect());
        format!("Some (listed_channel {inputs} {outputs} {states} {laws}, listed_beliefs {beliefs})")
    }

    fn graph(&mut self, graph: &Graph<Formula>) -> String {
        let rows = self.long_list(graph.rows.iter().map(|row| self.row(row)).collect());
        let (edges, starts) = (self.naturals(&graph.edges), self.naturals(&graph.starts));
        let live = self.long_list(graph.live.iter().map(ToString::to_string).collect());
        format!(
            "{{| nodes := {}; edges := table 0%N {edges}; rows := table [] {rows}; starts := table 0%N {starts}; \
             live := table false {live} |}}",
            graph.rows.len()
        )
    }

    fn contexts(&mut self, tree: &Tree<usize>, rows: &[Vec<Formula>]) -> String {
        let text = match tree {
            Tree::Leaf(row) => format!("Leaf ({})", self.row(&rows[*row])),
            Tree::Fork(parts) => format!("Fork {} {}", self.contexts(&parts[0], rows), self.contexts(&parts[1], rows)),
        };
        self.term(text)
    }

    fn program(&mut self) -> String {
        let h = &self.proof.program.h;
        match &self.proof.program.shape {
            Shape::Feedback { graph, ahead } => format!("Feedback {} {ahead} {}", self.graph(graph), self.formulas(h)),
            Shape::Window { width, rows, contexts, by_passes } => {
                let contexts = self.contexts(contexts, rows);
                format!(
                    "Window {{| width := {width}; contexts := {contexts}; by_passes := {by_passes} |}} {}",
                    self.formulas(h)
                )
            }
            Shape::Belief { graph, mixtures } => {
                let mixture = |Mixture { shares, last }: &Mixture| {
                    let mix =
                        |rest, (share, piece): &(Rational, usize)| format!("Mix {} {piece} ({rest})", fraction(share));
                    shares.iter().rev().fold(format!("Piece {last}"), mix)
                };
                let pieces: Vec<String> = h.chunks(graph.live.len()).map(|piece| self.formulas(piece)).collect();
                let (count, pieces) = (pieces.len(), self.long_list(pieces));
                let mixtures = self.long_list(mixtures.iter().map(mixture).collect());
                format!(
                    "Belief {} {{| count := {count}; pieces := table (formulas []) {pieces}; \
                     mixtures := table (Piece 0) {mixtures} |}}",
                    self.graph(graph)
                )
            }
        }
    }
}
