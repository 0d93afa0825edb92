//! Answers that depend on the parameters or on the state: one for each case.

use std::collections::HashSet;
use std::rc::Rc;

use super::with_constants;
use crate::explain::Quantity;
use crate::explain::region::region_conditions;
use crate::kernel::signs::{Branch, Cases, Region};
use crate::meaning::eval::Evaluator;
use crate::number::Case;
use crate::read::certificate::Certificate;
use crate::search;
use crate::stop::{Result, Stop};

/// No more cases than this are listed for one expression, and no more states of a finite program.
pub const MOST_CASES: usize = 256;
const BOXES: usize = 1 << 11;

#[derive(Clone, Debug)]
pub struct Answer {
    pub expression: String,
    /// Or why it has none.
    pub value: std::result::Result<Quantity, String>,
    /// Where this answer holds; empty for everywhere.
    pub conditions: Vec<String>,
}

/// The answers for all values of the parameters.
pub fn in_all_cases(
    certificate: &Certificate,
    case: &Case,
    ask: impl Fn(Evaluator, &Branch) -> Result<Vec<Answer>>,
) -> Result<Vec<Answer>> {
    each_part(Region::new(&search::prover(BOXES)), case, |branch, case| {
        Ok(with_constants(certificate, branch, case, |evaluator| ask(evaluator, branch))?.unwrap_or_default())
    })
}

/// The answers in each part of a region, with the part's conditions unless all parts agree.
pub fn each_part(
    region: Rc<Region>,
    case: &Case,
    ask: impl Fn(&Rc<Branch>, &Case) -> Result<Vec<Answer>>,
) -> Result<Vec<Answer>> {
    let (mut parts, mut cases) = (Cases::new(Rc::clone(&region)), Vec::new());
    while let Some(branch) = parts.next_branch()? {
        let answers = ask(&branch, &branch.case(case));
        if !branch.region().emptiness(case)?.is_proved() {
            cases.push((answers?, region_conditions(&branch.region(), &region, case)?));
        }
        few_enough(cases.len())?;
    }
    Ok(merged(cases))
}

pub fn few_enough(cases: usize) -> Result<()> {
    let refusal = || Stop::unknown(format!("the answer has more than {MOST_CASES} cases"));
    if cases <= MOST_CASES {
        Ok(())
    } else {
        Err(refusal().help("give a state with `--state`, and parameters with `--set`"))
    }
}

/// Groups the answers by expression, in the order in which those first come.
pub fn merged(cases: Vec<(Vec<Answer>, Vec<String>)>) -> Vec<Answer> {
    let key = |answer: &Answer| format!("{answer:?}");
    let cases: Vec<_> = cases.into_iter().filter(|(answers, _)| !answers.is_empty()).collect();
    let keys: Vec<HashSet<String>> = cases.iter().map(|(answers, _)| answers.iter().map(key).collect()).collect();
    let mut all = Vec::<Answer>::new();
    for (index, (answers, conditions)) in cases.into_iter().enumerate() {
        for mut answer in answers {
            let key = key(&answer);
            if !keys.iter().all(|keys| keys.contains(&key)) {
                answer.conditions.splice(..0, conditions.iter().cloned());
            } else if index > 0 {
                continue;
            }
            let last =
                if index > 0 { all.iter().rposition(|other| other.expression == answer.expression) } else { None };
            all.insert(last.map_or(all.len(), |last| last + 1), answer);
        }
    }
    all
}
