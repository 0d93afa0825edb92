//! Random certificates against a reference that follows the definitions in 400-bit floating point.
#![allow(clippy::disallowed_types)]

use proptest::prelude::*;
use rug::{Float, Integer, Rational};
use serde_json::Value;

use crate::support::{run, seeded};

fn float(value: impl Into<Rational>) -> Float {
    Float::with_val(400, value.into())
}

fn sum(terms: impl Iterator<Item = Float>) -> Float {
    terms.fold(float(0), |sum, term| sum + term)
}

fn list<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

type Rows = Vec<Vec<u32>>;

fn chance(row: &[u32], index: usize) -> Float {
    float((row[index], row.iter().sum::<u32>()))
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Program {
    Belief,
    Window(usize),
    Feedback(usize),
}

#[derive(Clone, Debug)]
struct Instance {
    inputs: usize,
    outputs: usize,
    states: usize,
    /// Weights by (x, s), by (x, y, s) and by node.
    channel: Rows,
    transition: Rows,
    test: Rows,
    /// The order of a Markov graph, or else the edges.
    order: Option<usize>,
    edges: Vec<usize>,
    program: Program,
    /// Tenths: the table, or the coefficients of z.
    h: Vec<i32>,
}

fn rows(count: usize, width: usize, least: u32) -> impl Strategy<Value = Rows> {
    let row =
        prop::collection::vec(least..4, width).prop_filter("some weight", |row| row.iter().any(|&weight| weight > 0));
    prop::collection::vec(row, count)
}

fn instances(programs: impl Strategy<Value = Program>) -> impl Strategy<Value = Instance> {
    (programs, 1..4usize, 2..4usize, 1..4usize, 0..5usize).prop_flat_map(|(program, inputs, outputs, states, graph)| {
        let order =
            if let Program::Window(length) = program { Some(graph.min(length)) } else { (graph < 2).then_some(graph) };
        let nodes = order.map_or(graph.max(1) - 1, |order| outputs.pow(order as u32));
        let size = match program {
            Program::Belief => nodes * states,
            Program::Window(length) => states * inputs.pow(length as u32),
            Program::Feedback(delay) => nodes * states * inputs.pow(delay as u32 - 1),
        };
        let tables =
            (rows(inputs * states, outputs, 0), rows(inputs * outputs * states, states, 0), rows(nodes, outputs, 1));
        (tables, prop::collection::vec(0..nodes, nodes * outputs), prop::collection::vec(-9..10, size)).prop_map(
            move |((channel, transition, test), edges, h)| Instance {
                inputs,
                outputs,
                states,
                channel,
                transition,
                test,
                order,
                edges,
                program,
                h,
            },
        )
    })
}

impl Instance {
    fn coordinate(&self, index: usize) -> String {
        let node = (self.order != Some(0)).then_some(index / self.states);
        format!("z[{}]", list(node.into_iter().chain([index % self.states])).replace(' ', ""))
    }

    fn linear(&self, coefficients: &[i32]) -> String {
        coefficients
            .iter()
            .enumerate()
            .map(|(index, c)| format!("{c}/10*{}", self.coordinate(index)))
            .collect::<Vec<_>>()
            .join(" + ")
    }

    /// Everything but rho and h.
    fn model(&self) -> String {
        let table = |rows: &Rows| list(rows.iter().map(|row| format!("normalize([{}])", list(row))));
        let graph = match self.order {
            Some(order) => format!("graph markov({order})"),
            None => format!("nodes {{{}}}\nnext_node = [{}]", list(0..self.test.len()), list(&self.edges)),
        };
        let dp = format!("{:?}", self.program).to_lowercase();
        format!(
            "inputs {{{}}}\noutputs {{{}}}\nstates {{{}}}\nchannel = [{}]\ntransition = [{}]\n{graph}\ntest = [{}]\ndp {dp}\nbellman inequality\n",
            list(0..self.inputs),
            list(0..self.outputs),
            list(0..self.states),
            table(&self.channel),
            table(&self.transition),
            table(&self.test)
        )
    }

    fn text(&self, rho: &str) -> String {
        let h = match self.program {
            Program::Belief => format!("h(z) = {}", self.linear(&self.h)),
            _ => format!("h = [{}]", list(self.h.iter().map(|tenths| format!("{tenths}/10")))),
        };
        format!("{}rho = {rho}\n{h}", self.model())
    }

    fn next_node(&self, q: usize, y: usize) -> usize {
        if self.order.is_some() { (q * self.outputs + y) % self.test.len() } else { self.edges[q * self.outputs + y] }
    }

    /// P(y, t | x, s).
    fn law(&self, y: usize, t: usize, x: usize, s: usize) -> Float {
        chance(&self.channel[x * self.states + s], y)
            * chance(&self.transition[(x * self.outputs + y) * self.states + s], t)
    }

    /// E log2(P(last output | earlier ones) / R(last output | node)), from unnormalised masses on states.
    fn reward(&self, q: usize, masses: &[Float], word: &[usize]) -> Float {
        sum((0..self.outputs).map(|y| {
            let after: Vec<Float> = (0..self.states)
                .map(|t| sum((0..self.states).map(|s| self.law(y, t, word[0], s) * &masses[s])))
                .collect();
            let mass = sum(after.iter().cloned());
            match word {
                _ if mass == 0 => mass,
                [_] => (mass.clone() / sum(masses.iter().cloned()) / chance(&self.test[q], y)).log2() * mass,
                _ => self.reward(self.next_node(q, y), &after, &word[1..]),
            }
        }))
    }

    /// reward + E h(next) - h(state), at a state of a finite program or a vertex of the simplex.
    fn gain(&self, state: usize, action: usize) -> Float {
        let length = match self.program {
            Program::Belief => 0,
            Program::Window(length) => length,
            Program::Feedback(delay) => delay - 1,
        };
        let (words, is_window) = (self.inputs.pow(length as u32), matches!(self.program, Program::Window(_)));
        let (q, s, sent) =
            (state / words / self.states, state / words % self.states, state % words * self.inputs + action);
        let word: Vec<usize> =
            (0..=length as u32).rev().map(|place| sent / self.inputs.pow(place) % self.inputs).collect();
        let sure: Vec<Float> = (0..self.states).map(|other| float(u8::from(other == s))).collect();
        let h = |state: usize| float((self.h[state], 10));
        let next_h = (0..self.outputs).flat_map(|y| (0..self.states).map(move |t| (y, t))).map(|(y, t)| {
            let node = if is_window { 0 } else { self.next_node(q, y) };
            self.law(y, t, word[0], s) * h((node * self.states + t) * words + sent % words)
        });
        self.reward(q, &sure, if is_window { &word } else { &word[..1] }) + sum(next_h) - h(state)
    }

    fn number_of(&self, state: &Value) -> usize {
        let Some(labels) = state.as_array() else {
            return (0..self.h.len()).find(|&index| state[self.coordinate(index)] == "1").expect("a vertex");
        };
        let nodes = (self.order != Some(0) && !matches!(self.program, Program::Window(_))).then_some(self.test.len());
        let sizes = nodes.into_iter().chain([self.states]).chain(std::iter::repeat(self.inputs));
        labels
            .iter()
            .zip(sizes)
            .fold(0, |index, (label, size)| index * size + label.as_str().unwrap().parse::<usize>().unwrap())
    }
}

fn decimal(value: &Value) -> Float {
    Float::with_val(400, Float::parse(value.as_str().unwrap()).unwrap())
}

fn programs() -> impl Strategy<Value = Program> {
    prop_oneof![Just(Program::Belief), (0..3usize).prop_map(Program::Window), (1..4usize).prop_map(Program::Feedback)]
}

/// A random piecewise-linear expression in `#0`, `#1` and `#2`, which stand for linear forms.
fn piecewise() -> impl Strategy<Value = String> {
    let leaf = prop_oneof![6 => (0..3).prop_map(|form| format!("#{form}")), 1 => Just("1/10".to_owned()), 1 => Just("log2(3/2)/4".to_owned())];
    leaf.prop_recursive(2, 6, 3, |inner| {
        let relation = prop::sample::select(&["<", "<=", "==", "!="][..]);
        (0..6, inner.clone(), inner.clone(), inner, relation).prop_map(|(kind, a, b, c, relation)| match kind {
            0 => format!("max({a}, {b}, {c})"),
            1 => format!("min({a}, {b})"),
            2 => format!("abs({a} - {b})"),
            3 => format!("({a} - {b})"),
            4 => format!("([{a} {relation} {b}] * {c})"),
            _ => format!("cases {{ {a} if {b} {relation} 0; {c} otherwise }}"),
        })
    })
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn rho_passes_just_above_the_least_value_and_fails_just_below(instance in instances(programs())) {
        let pairs = (0..instance.h.len()).flat_map(|state| (0..instance.inputs).map(move |action| (state, action)));
        let least = pairs.map(|(state, action)| instance.gain(state, action)).reduce(|a, b| a.max(&b)).unwrap();
        let scale = Integer::from(Integer::u_pow_u(10, 40));
        let above = Rational::from(((least * &scale).to_integer().unwrap() + 1, scale));
        run(instance.text(&above.to_string())).passes();

        let below = run(instance.text(&format!("{above} - 1e-30")));
        let bound = below.fails("bound", "negative");
        let example = &bound["counterexample"];
        let gain = instance.gain(instance.number_of(&example["state"]), example["action"].as_str().unwrap().parse().unwrap());
        let residual = float(above) - decimal(&"1e-30".into()) - gain;
        let error = decimal(&"1e-100".into());
        prop_assert!(residual < 0);
        prop_assert!(decimal(&example["residual"]["lower"]) - &error <= residual && residual <= decimal(&example["residual"]["upper"]) + &error);
        run(instance.text(bound["least_rho"]["exact"].as_str().unwrap())).passes();
    }

    #[test]
    fn the_least_rho_of_a_piecewise_h_is_sharp(
        instance in instances(Just(Program::Belief)).prop_filter("a small simplex", |instance| instance.h.len() <= 4),
        shape in piecewise(),
        forms in prop::collection::vec(prop::collection::vec(-3..4, 4), 3),
    ) {
        let h = forms.iter().enumerate().fold(shape, |h, (k, form)| h.replace(&format!("#{k}"), &format!("({})", instance.linear(&form[..instance.h.len()]))));
        let with = |rho: &str| run(format!("{}rho = {rho}\nh(z) = {h}", instance.model()));
        let hopeless = with("-9");
        let least = hopeless.fails("bound", "negative")["least_rho"]["exact"].as_str().unwrap();
        with(least).passes();
        with(&format!("{least} - 1e-30")).fails("bound", "negative");
    }
}
