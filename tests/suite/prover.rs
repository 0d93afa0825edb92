//! Random expressions, rewritten by true and by nearly true identities, against 800-bit values at points.
#![allow(clippy::disallowed_types)]

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use bellcert::Options;
use proptest::prelude::*;
use proptest::test_runner::TestRunner;
use rug::ops::Pow;
use rug::{Float, Integer, Rational};

use crate::support::{run_with, seeded, trivial};

const BITS: u32 = 800;
const NAMES: [&str; 2] = ["p", "q"];

#[derive(Clone, Debug)]
enum Formula {
    Number(Rational),
    Parameter(usize),
    Call(&'static str, Box<Formula>),
    Binary(Box<Formula>, char, Box<Formula>),
}

fn number(value: impl Into<Rational>) -> Formula {
    Formula::Number(value.into())
}

fn call(name: &'static str, x: Formula) -> Formula {
    Formula::Call(name, Box::new(x))
}

fn binary(x: Formula, operator: char, y: Formula) -> Formula {
    Formula::Binary(Box::new(x), operator, Box::new(y))
}

impl fmt::Display for Formula {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Formula::Number(value) => write!(out, "({value})"),
            Formula::Parameter(index) => out.write_str(NAMES[*index]),
            Formula::Call(name, x) => write!(out, "{name}({x})"),
            Formula::Binary(x, operator, y) => write!(out, "({x} {operator} {y})"),
        }
    }
}

/// A difference that has lost nearly all its bits is a tie.
fn difference(x: Float, y: Float) -> Float {
    let noise = (x.clone().abs() + y.clone().abs()) >> (BITS - 100);
    Some(x - y).filter(|rest| *rest.as_abs() > noise).unwrap_or(Float::new(BITS))
}

impl Formula {
    /// `None` where the language leaves it undefined.
    fn at(&self, point: &[Rational]) -> Option<Float> {
        let one = || Float::with_val(BITS, 1);
        let entropy = |x: Float| if x == 0 { x } else { -x.clone() * x.log2() };
        let value = match self {
            Formula::Number(value) => Float::with_val(BITS, value),
            Formula::Parameter(index) => Float::with_val(BITS, &point[*index]),
            Formula::Call(name, x) => match (*name, x.at(point)?) {
                ("log2" | "ln", x) if difference(x.clone(), one()) == 0 => Float::new(BITS),
                ("log2", x) => x.log2(),
                ("ln", x) => x.ln(),
                ("exp", x) => x.exp(),
                ("sqrt", x) => x.sqrt(),
                ("abs", x) => x.abs(),
                (_, x) => entropy(difference(one(), x.clone())) + entropy(x),
            },
            Formula::Binary(x, operator, exponent) => match (x.at(point)?, operator, exponent.at(point)?) {
                (x, '+', y) => difference(x, -y),
                (x, '-', y) => difference(x, y),
                (x, '*', y) => x * y,
                (x, '/', y) => x / y,
                (x, _, y) if x > 0 || (x == 0 && y > 0) || (y.is_integer() && exponent.is_constant()) => x.pow(y),
                _ => return None,
            },
        };
        value.is_finite().then_some(value)
    }

    fn is_constant(&self) -> bool {
        match self {
            Formula::Number(_) => true,
            Formula::Parameter(_) => false,
            Formula::Call(_, x) => x.is_constant(),
            Formula::Binary(x, _, y) => x.is_constant() && y.is_constant(),
        }
    }

    /// Each choice rewrites one node. Most rules hold only under a side condition, which nobody checks.
    fn rewritten(&self, choices: &mut impl Iterator<Item = u8>) -> Formula {
        let (one, choice) = (|| number(1), choices.next().unwrap_or(0));
        let node = match self {
            Formula::Call(name, x) => call(name, x.rewritten(choices)),
            Formula::Binary(x, operator, y) => binary(x.rewritten(choices), *operator, y.rewritten(choices)),
            leaf => leaf.clone(),
        };
        match (choice, node.clone()) {
            (1, _) => call("exp", call("ln", node)),
            (2, _) => call("sqrt", binary(node, '^', number(2))),
            (3, _) => binary(binary(binary(node.clone(), '^', number(2)), '-', one()), '/', binary(node, '-', one()))
                .less(one()),
            (4.., Formula::Call(name @ ("log2" | "ln"), x)) => match *x {
                Formula::Binary(x, '*', y) => binary(call(name, *x), '+', call(name, *y)),
                Formula::Binary(x, '/', y) => call(name, *x).less(call(name, *y)),
                Formula::Binary(x, '^', y) => binary(*y, '*', call(name, *x)),
                x => binary(call(name, binary(x, '^', number(2))), '/', number(2)),
            },
            (4.., Formula::Call("H2", x)) => {
                let term = |x: Formula| binary(x.clone(), '*', call("log2", x));
                number(0).less(term((*x).clone())).less(term(one().less(*x)))
            }
            (4.., Formula::Call("sqrt", x)) => binary((*x).clone(), '/', call("sqrt", *x)),
            (4.., Formula::Call("exp", x)) => binary(number(2), '^', binary(*x, '/', call("ln", number(2)))),
            (4.., Formula::Call("abs", x)) => *x,
            (4..8, Formula::Binary(x, '^', y)) => call("exp", binary(*y, '*', call("ln", *x))),
            (8.., Formula::Binary(x, '^', y)) => binary((*x).clone(), '*', binary(*x, '^', y.less(one()))),
            (8.., Formula::Binary(x, '*', y)) => binary((*x).clone(), '*', binary(*y, '+', one())).less(*x),
            (8.., Formula::Binary(x, '+', y)) => binary((*x).clone(), '*', binary(one(), '+', binary(*y, '/', *x))),
            _ => node,
        }
    }

    fn less(self, other: Formula) -> Formula {
        binary(self, '-', other)
    }
}

fn formulas() -> impl Strategy<Value = Formula> {
    let parameter = || (0..2usize).prop_map(Formula::Parameter);
    let leaf = prop_oneof![
        3 => parameter(),
        1 => parameter().prop_map(|x| number(1).less(x)),
        2 => (1..5, 1..4).prop_map(number),
    ];
    leaf.prop_recursive(3, 7, 2, |inner| {
        let name = prop::sample::select(vec!["log2", "ln", "exp", "sqrt", "abs", "H2"]);
        let operator = prop::sample::select(vec!['+', '+', '-', '*', '*', '/', '^']);
        prop_oneof![
            1 => (name, inner.clone()).prop_map(|(name, x)| call(name, x)),
            2 => (inner.clone(), operator, inner).prop_map(|(x, operator, y)| binary(x, operator, y)),
        ]
    })
}

/// What is added to one side: nothing, a hair, a hair that changes sign, a square, or anything.
fn errors() -> impl Strategy<Value = Formula> {
    let hair = || number((1, Integer::from(10).pow(25)));
    let gap = || Formula::Parameter(0).less(number((1, 3)));
    prop_oneof![
        4 => Just(number(0)),
        1 => Just(hair()),
        1 => Just(binary(hair(), '*', gap())),
        1 => Just(binary(gap(), '^', number(2))),
        3 => (formulas(), -2..3).prop_map(|(x, shift)| x.less(number(shift))),
    ]
}

#[test]
fn what_is_proved_holds_at_points_and_what_is_refuted_fails_at_its_point() {
    let relation = prop::sample::select(vec!["==", "<=", "<"]);
    let points = prop::collection::vec([1..1000, 1..1000], 24);
    let inputs =
        (formulas(), prop::collection::vec(0..16u8, 12), errors(), relation, prop::bool::weighted(0.25), points);
    let verdicts = RefCell::new(BTreeMap::<String, usize>::new());
    let outcome = TestRunner::new(seeded(400)).run(&inputs, |(left, choices, error, relation, closed, points)| {
        let right = binary(left.rewritten(&mut choices.into_iter()), '+', error);
        let holds = |point: &[Rational]| {
            let gap = left.at(point).zip(right.at(point)).map(|(left, right)| difference(right, left));
            gap.is_some_and(|gap| if gap == 0 { relation != "<" } else { gap > 0 && relation != "==" })
        };
        let text =
            format!("param p, q in {}\nclaim {left} {relation} {right}", if closed { "[0, 1]" } else { "(0, 1)" });
        let run = run_with(trivial(&text), &Options::new().timeout(Duration::from_millis(500)));
        match run.verdict() {
            "pass" => {
                let sixths = if closed { 0..7 } else { 1..6 };
                let grid = sixths.clone().flat_map(|a| sixths.clone().map(move |b| [(a, 6), (b, 6)]));
                for point in grid.chain(points.iter().map(|point| point.map(|x| (x, 1000)))) {
                    prop_assert!(holds(&point.map(Rational::from)), "false at {point:?}{}", run.story);
                }
            }
            "fail" => {
                let values = &run.check("claim", "fail")["counterexample"]["params"];
                let point = NAMES.map(|name| rational(values[name].as_str().unwrap()));
                let [Some(p), Some(q)] = point else { return Err(TestCaseError::reject("an irrational point")) };
                let inside = |x: &Rational| if closed { *x >= 0 && *x <= 1 } else { *x > 0 && *x < 1 };
                prop_assert!(inside(&p) && inside(&q) && !holds(&[p, q]), "{}", run.story);
            }
            other => prop_assert_eq!(other, "undecided", "{}", run.story),
        }
        *verdicts.borrow_mut().entry(run.verdict().to_owned()).or_default() += 1;
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
    let verdicts = verdicts.into_inner();
    println!("{verdicts:?}");
    assert!(verdicts["pass"] >= 40 && verdicts["fail"] >= 100, "{verdicts:?}");
}

/// `3/7` or `3e-40`.
fn rational(text: &str) -> Option<Rational> {
    let (fraction, exponent) = text.split_once('e').unwrap_or((text, "0"));
    Some(fraction.parse::<Rational>().ok()? * Rational::from(10).pow(exponent.parse::<i32>().ok()?))
}
