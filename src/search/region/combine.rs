//! Chooses the premises of which some combination may be false.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::binomial::{Binomials, positive_logarithms};
use crate::kernel::signs::{Empty, Fact, Nonnegative, Premises, Region};
use crate::kernel::{Answer, Proof};
use crate::number::{Atom, Case, Monomial, Polynomial, Signs};
use crate::search::numeric::double;
use crate::stop::Result;

/// Larger linear programs are not tried.
const MOST_ROWS: usize = 72;
const MOST_UNKNOWNS: usize = 96;

type Rows = BTreeSet<Proof<Nonnegative>>;

pub struct Combiner<'a> {
    region: &'a Rc<Region>,
    binomials: &'a Binomials,
    premises: Premises<'a>,
    case: &'a Case,
}

impl<'a> Combiner<'a> {
    pub fn new(region: &'a Rc<Region>, binomials: &'a Binomials, case: &'a Case) -> Combiner<'a> {
        Combiner { region, binomials, premises: Premises::new(region, case), case }
    }

    pub fn facts(&self) -> Result<Answer<Empty>> {
        if self.region.facts().len() < 2 {
            return Ok(Answer::Open(()));
        }
        match self.thresholds()? {
            Answer::Open(()) => self.in_some_spelling(Combiner::contradict),
            proved => Ok(proved),
        }
    }

    /// Where the newest fact bounds one variable by a number: against the tightest such bound from the other side.
    /// With irrational numbers, that is far quicker than a linear program in all the facts.
    fn thresholds(&self) -> Result<Answer<Empty>> {
        let facts = self.region.facts();
        let bound = |fact: &Fact| {
            let [x] = &fact.function.variables[..] else { return None };
            let (place, slope) = fact.function.polynomial.linear_root(x, self.case).ok()??;
            Some((x.clone(), double(&place), fact.signs.times(slope).meets(Signs::POSITIVE)))
        };
        let Some((x, _, is_lower)) = facts.last().and_then(bound) else { return Ok(Answer::Open(())) };
        let opposed = facts.iter().enumerate().filter_map(|(number, fact)| Some((number, bound(fact)?)));
        let mut opposed: Vec<_> = opposed.filter(|(_, (y, _, other))| *y == x && *other != is_lower).collect();
        opposed.sort_by(|a, b| if is_lower { a.1.1.total_cmp(&b.1.1) } else { b.1.1.total_cmp(&a.1.1) });
        let Some((other, _)) = opposed.first() else { return Ok(Answer::Open(())) };
        self.premises.contradict(
            &[self.premises.as_written(*other)?, self.premises.as_written(facts.len() - 1)?]
                .concat()
                .into_iter()
                .collect(),
        )
    }

    /// Handelman's rule, to the second degree: a product of two facts is a fact.
    pub fn products(&self) -> Result<Answer<Empty>> {
        self.in_some_spelling(Combiner::with_products)
    }

    /// The facts in logarithms, where they have such a form; and as they are written, if that differs.
    fn in_some_spelling(&self, refute: fn(&Self, Rows) -> Result<Answer<Empty>>) -> Result<Answer<Empty>> {
        let (basis, mut logarithmic, mut written) =
            (positive_logarithms(self.region, self.case)?, Rows::new(), Rows::new());
        for (number, fact) in self.region.facts().iter().enumerate() {
            let (binomials, plain) =
                (self.binomials.of(&fact.function, &basis, self.case)?, self.premises.as_written(number)?);
            for binomial in &binomials {
                logarithmic.extend(self.premises.in_logarithms(number, binomial)?);
            }
            logarithmic.extend(self.premises.as_asked(number)?);
            if binomials.is_empty() && fact.twin.is_none() {
                logarithmic.extend(plain.iter().cloned());
            }
            written.extend(plain);
        }
        let differs = logarithmic != written;
        match refute(self, logarithmic)? {
            Answer::Open(()) if differs => refute(self, written),
            answer => Ok(answer),
        }
    }

    /// The sides of the box, for the variables of the facts.
    fn sides(&self) -> Result<Rows> {
        let variables: BTreeSet<&Atom> = self.region.facts().iter().flat_map(|fact| &fact.function.variables).collect();
        let ends = variables.into_iter().map(|variable| self.premises.ends(variable));
        Ok(ends.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }

    /// Only those products are taken that bring no higher degree, and no new product of logarithms.
    fn with_products(&self, mut rows: Rows) -> Result<Answer<Empty>> {
        let factors: Vec<_> = rows.iter().cloned().chain(self.sides()?).collect();
        let curved = |monomial: &Monomial| {
            Monomial::new(monomial.atoms().iter().filter(|atom| atom.is_curved()).cloned().collect())
        };
        let shapes =
            |row: &Nonnegative| row.polynomial.terms().map(|(monomial, _)| curved(monomial)).collect::<BTreeSet<_>>();
        let present: BTreeSet<Monomial> =
            rows.iter().flat_map(|row| shapes(row)).chain([Monomial::default()]).collect();
        let degree_of = |row: &Proof<Nonnegative>| row.polynomial.varying_degree();
        let degree = rows.iter().map(degree_of).max().unwrap_or(0);
        for (index, one) in factors.iter().enumerate() {
            for other in factors[index..].iter().filter(|other| degree_of(one) + degree_of(other) <= degree) {
                self.case.tick()?;
                rows.extend(
                    self.premises.product(one, other)?.into_iter().filter(|row| shapes(row).is_subset(&present)),
                );
                if rows.len() > MOST_ROWS {
                    return Ok(Answer::Open(()));
                }
            }
        }
        rows.extend(factors);
        if degree > 1 { self.contradict(rows) } else { Ok(Answer::Open(())) }
    }

    fn contradict(&self, mut rows: Rows) -> Result<Answer<Empty>> {
        let unknowns = Nonnegative::unknowns(&rows);
        if rows.is_empty() || rows.len() > 2 * MOST_ROWS || unknowns.len() > MOST_UNKNOWNS {
            return Ok(Answer::Open(()));
        }
        // The ranges of the unknowns are closed, so what is strict about them is added as rows.
        if self.region.facts().last().is_some_and(|fact| fact.signs.meets(Signs::ZERO)) {
            for unknown in &unknowns {
                rows.extend(self.premises.evident(&unknown.clone().into())?.into_iter().filter(|row| row.strict));
            }
            let is_known =
                |row: &Polynomial| row.atoms().all(|atom| unknowns.contains(&Monomial::new(vec![atom.clone()])));
            rows.extend(self.sides()?.into_iter().filter(|row| row.strict && is_known(&row.polynomial)));
        }
        self.premises.contradict(&rows)
    }
}
