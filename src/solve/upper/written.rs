//! Turns a fit into text: a closed form if there is one, and otherwise decimals with rho rounded up.

use super::{Layout, MOST_ENTRIES, Upper};
use crate::budget::Clock;
use crate::explain::{CheckName, Outcome, Quantity, Status, Verdict};
use crate::read::syntax::tree::Dp;
use crate::search::values::greatest;
use crate::solve::draft::Graph;
use crate::solve::program::Program;
use crate::solve::test::Fit;
use crate::solve::{Failure, Found, exact, write};

/// A closed form is sought up to so many pairs, and is taken unasked up to so many characters a number.
const EXACT_PAIRS: usize = 256;
const EXACT_LENGTH: usize = 60;
/// For `find h`, the verifier is asked to sweep over so many pairs; and so often, whatever the time.
const SWEPT_PAIRS: usize = 4_000_000_000;
const FEWEST_SWEEPS: usize = 300;

/// What the draft lacks of an upper bound, but for its claim.
#[derive(Default)]
pub struct Written {
    pub text: String,
    /// As the text spells it; `None` if the draft gives it.
    pub rho: Option<String>,
    pub has_domain: bool,
}

/// The decimal places of a test. h and rho have one more.
pub fn places_for(entries: usize) -> i32 {
    if entries <= MOST_ENTRIES { 9 } else { 7 }
}

impl Upper<'_> {
    pub(super) fn inequality(&self) -> &'static str {
        if ["bellman", "policy", "find"].iter().any(|part| self.draft.has(part)) { "" } else { "bellman inequality\n" }
    }

    /// The graph and the program, where the draft lacks them.
    pub(super) fn frame(&self, graph: &Graph, finite: Dp) -> String {
        let draft = self.draft;
        let mut text =
            if draft.graph.is_none() { write::graph(graph, draft.given.kernel.outputs) } else { String::new() };
        if draft.dp.is_none() {
            text += &format!("dp {}\n", if self.is_belief { Dp::Belief } else { finite });
        }
        text
    }

    /// The same, and the domain.
    fn head(&self, layout: &Layout) -> String {
        let (draft, given, mut text) = (self.draft, &self.draft.given, self.frame(&layout.graph, layout.finite));
        for (head, _) in layout.domain.iter().flatten().enumerate().filter(|(_, kept)| !**kept && !draft.has("domain"))
        {
            let (node, state) = (&given.nodes[head / given.states.len()], &given.states[head % given.states.len()]);
            text += &match self.is_belief {
                true => format!("domain {} == 0\n", write::coordinates(draft, &layout.graph)[head]),
                false if state.is_empty() => format!("domain q != {node}\n"),
                false => format!("domain q != {node} or s != {state}\n"),
            };
        }
        text
    }

    /// `rho` goes between the two texts, unless the draft has it.
    pub(super) fn with_rho(&self, before: String, rho: String, after: &str) -> Written {
        let rho = Some(rho).filter(|_| !self.draft.has("rho"));
        let line = rho.as_ref().map_or(String::new(), |rho| format!("rho = {rho}\n"));
        Written { text: before + &line + after, rho, has_domain: false }
    }

    /// `h`, unless the draft has it.
    fn h(&self, layout: &Layout, h: &[(f64, String)]) -> String {
        match self.is_belief {
            _ if self.draft.has("h") => String::new(),
            true => write::pieces(h, &write::coordinates(self.draft, &layout.graph), layout.domain.as_deref()),
            false => write::table("h", h.iter().map(|(_, text)| text)),
        }
    }

    pub(super) fn rho_above(&self, needed: f64, h: &[f64], places: i32) -> String {
        write::rho_above(needed, h, if self.is_belief { 100.0 } else { 1.0 }, places)
    }

    /// In decimals: as a table, or as the clauses of the program's tree.
    pub(super) fn test_of(&self, program: &Program, test: &[f64], places: i32) -> String {
        match &program.tree {
            _ if self.draft.has("test") => String::new(),
            Some(tree) => tree.clauses("test", test, &self.draft.given.outputs, places),
            None => self.test(&write::decimals(test, places)),
        }
    }

    fn test(&self, entries: &[String]) -> String {
        if self.draft.has("test") {
            String::new()
        } else {
            write::rows("test", entries, self.draft.given.kernel.outputs)
        }
    }

    pub(super) fn written(&self, layout: &Layout, found: &Fit) -> Found<Written> {
        if !found.rho.is_finite() {
            return Err(Failure::no_rho());
        }
        let written = match layout.few_places.is_some() || self.draft.has("find") {
            true => self.without_h(layout, found)?,
            false => self.best_closed_form(layout, found).map_or_else(|| self.in_decimals(layout, found), Ok)?,
        };
        Ok(Written { has_domain: layout.domain.is_some(), ..written })
    }

    fn in_decimals(&self, layout: &Layout, found: &Fit) -> Found<Written> {
        let (draft, program, places) = (self.draft, &layout.program, places_for(found.test.len().max(found.h.len())));
        let test = write::rounded_rows(&found.test, program.kernel.outputs, places);
        let head = self.head(layout) + self.inequality() + &self.test_of(program, &test, places);
        if self.is_belief && draft.has("h") {
            return self.with_least_rho(head);
        }
        // A test that is given is not rounded, so its h needs no second pass.
        let fit = match draft.given.test {
            Some(_) => found.clone(),
            None => self.for_test(program, test, &found.h, &self.session.clock.share(0.3)),
        };
        let h: Vec<(f64, String)> = fit.h.iter().map(|value| write::rounded(*value, places + 1)).collect();
        let values: Vec<f64> = draft.given.h.clone().unwrap_or_else(|| h.iter().map(|(value, _)| *value).collect());
        let needed = greatest(&program.needs(&program.rewards(&fit.test), &values, &mut Vec::new()));
        Ok(self.with_rho(head, self.rho_above(needed, &values, places), &self.h(layout, &h)))
    }

    /// With the rho that the verifier's own iteration reaches in some seconds.
    fn without_h(&self, layout: &Layout, found: &Fit) -> Found<Written> {
        let (draft, program, outputs) = (self.draft, &layout.program, layout.program.kernel.outputs);
        let places = layout.few_places.unwrap_or(places_for(found.test.len()));
        let (text, test) = if layout.few_places.is_some() {
            let (text, test) = write::short_rows("test", &found.test, outputs, places);
            (write::tightly(&self.head(layout)) + &text, test)
        } else {
            let test = draft.given.test.clone().unwrap_or_else(|| write::rounded_rows(&found.test, outputs, places));
            (self.head(layout) + &self.test_of(program, &test, places), test)
        };
        let (rewards, clock) = (program.rewards(&test), self.session.clock.share(0.8));
        let is_done = |sweeps: usize, [least, most]: [f64; 2]| {
            let is_late = sweeps * rewards.len() > SWEPT_PAIRS || clock.has_run_out();
            most - least < 10f64.powi(-places - 3) || (is_late && sweeps >= FEWEST_SWEEPS)
        };
        let (h, needed) =
            program.next.iterate(&rewards, &Clock::default().into(), is_done).map_err(Failure::stopped)?;
        let find = if draft.has("find") { "" } else { "find h\n" };
        Ok(self.with_rho(text, self.rho_above(needed + 1e-11, &h, 9), find))
    }

    /// For a closed form to be sought.
    fn is_small_enough(&self, layout: &Layout) -> bool {
        layout.program.permitted.len() <= EXACT_PAIRS * if self.draft.asks_for_equation() { 64 } else { 1 }
    }

    /// One that solves the equation, if there is one. On beliefs that may take more pieces than rho does.
    fn best_closed_form(&self, layout: &Layout, found: &Fit) -> Option<Written> {
        self.is_small_enough(layout).then_some(())?;
        let given = self.draft.given.test.clone().map(|test| (test, Vec::new()));
        let (test, entries) = given.or_else(|| exact::fractions(&found.test, layout.program.kernel.outputs))?;
        let found = &Fit { test, h: found.h.clone(), rho: found.rho, flow: Vec::new() };
        let with_more_pieces = |more: usize| {
            let (Dp::Feedback(delay), true) = (layout.finite, self.is_belief && !self.draft.has("h")) else {
                return None;
            };
            let deeper = self.layout(layout.graph.clone(), Dp::Feedback(delay + more)).ok()?;
            self.closed_form(&deeper, &Fit { h: vec![0.0; deeper.program.states()], ..found.clone() }, &entries, "")
        };
        self.closed_form(layout, found, &entries, "")
            .or_else(|| (1..=2).find_map(with_more_pieces))
            .or_else(|| self.closed_form(layout, found, &entries, self.inequality()))
    }

    /// Simple fractions and logarithms that the verifier accepts, if they are as good as what was found.
    /// `entries` spell its test.
    fn closed_form(&self, layout: &Layout, found: &Fit, entries: &[String], bellman: &str) -> Option<Written> {
        let (draft, program, inputs) = (self.draft, &layout.program, layout.program.kernel.inputs);
        self.is_small_enough(layout).then_some(())?;
        let fit = Some(self.for_test(program, found.test.clone(), &found.h, &Clock::default()))
            .filter(|fit| fit.rho < found.rho + 1e-9)?;
        let mut gains = Vec::new();
        program.gains(&program.rewards(&fit.test), &fit.h, &mut gains);
        let tight: Vec<bool> =
            gains.iter().enumerate().map(|(pair, gain)| gain - fit.h[pair / inputs] > fit.rho - 1e-9).collect();
        let probe = format!(
            "{}{}dp {}\n{}",
            draft.model,
            write::graph(&layout.graph, program.kernel.outputs).repeat(draft.graph.is_none().into()),
            layout.finite,
            self.test(entries)
        );
        let values = exact::solution(&probe, &fit.h, &tight).ok()?;
        (self.draft.asks_for_equation() || values.iter().all(|(_, text)| text.len() <= EXACT_LENGTH)).then_some(())?;
        let head = self.head(layout) + bellman + &self.test(entries);
        let written = self.with_rho(head, values[0].1.clone(), &self.h(layout, &values[1..]));
        let verdict = (self.session.check)(&format!("{}{}", draft.upper, written.text)).verdict();
        (verdict == Verdict::Pass).then_some(written)
    }

    /// For an h on beliefs that the draft gives. The verifier knows the least rho, or else it is bisected.
    pub(super) fn with_least_rho(&self, head: String) -> Found<Written> {
        let with = |rho: &str| self.with_rho(head.clone(), rho.into(), "");
        let bound = |rho: &str| match (self.session.check)(&format!("{}{}", self.draft.upper, with(rho).text)) {
            Outcome::Checked(ref findings)
                if let Some(check) = findings
                    .checks
                    .iter()
                    .find(|check| check.name == CheckName::Bound && check.status != Status::Skipped) =>
            {
                Ok(check.clone())
            }
            outcome => Err(Failure::Draft(outcome.into())),
        };
        if self.draft.has("rho") {
            return Ok(Written { text: head, ..Written::default() });
        }
        if let Some(Quantity::Finite { exact, upper, .. }) = bound("-1")?.least_rho {
            return Ok(with(&exact.filter(|exact| exact.len() <= EXACT_LENGTH).unwrap_or(upper.to_string())));
        }
        let (mut fails, mut holds) = (0.0, 1e6);
        while bound(&write::decimal(holds, 6))?.status != Status::Pass && holds < 1e12 {
            (fails, holds) = (holds, 16.0 * holds);
        }
        while holds - fails > 1.0 && !self.session.clock.has_run_out() {
            let middle = f64::midpoint(fails, holds).floor();
            *if bound(&write::decimal(middle, 6))?.status == Status::Pass { &mut holds } else { &mut fails } = middle;
        }
        Ok(with(&write::decimal(holds, 6)))
    }
}
