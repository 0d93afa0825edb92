//! Leads the kernel through the checks, and turns what it does not prove into objections.
//!
//! Untrusted for a `pass`: a slip here can lose a proof, but cannot make one.

mod belief;
mod checks;
mod claims;
mod cover;
mod entries;
mod family;
mod finite;
mod ledger;
mod objection;
mod plan;
mod posterior;
mod source;
#[cfg(test)]
mod tests;
mod tightest;

use crate::budget::Budget;
use crate::explain::counterexample::Refutation;
use crate::explain::{Note, Outcome, Run, Status, Verdict, second_look, stopped};
use crate::kernel::theorems::InCase;
use crate::kernel::{Answer, Proof};
use crate::number::Case;
use crate::read::certificate::{AddedClaim, Additions, Certificate, File};
use crate::read::syntax::Source;
use crate::stop::{Result, Stop};
use plan::Verified;

type Finding = Result<Answer<InCase, Refutation>>;

/// The checks that depend on the kind of program.
trait ProgramChecks {
    fn defined(&self) -> Finding;
    fn domain(&self) -> Finding;
    fn bound(&self) -> Finding;
    /// The proof of `bound` saves work.
    fn attained(&self, bound: Option<&Proof<InCase>>) -> Finding;
}

/// Reads and checks one file.
pub fn run(name: &str, bytes: &[u8], additions: &Additions, budget: Budget) -> Run {
    let (mut source, case) = (Source::within(budget.clock()), Case::new(budget));
    let certificate =
        match source.add_bytes(name, bytes).and_then(|file| File::read(&mut source, file, additions, &case)) {
            Err(stop) => return Run { outcome: stopped(stop, &source), certificate: None },
            Ok(mut file) if file.family().parameters.is_empty() => file.member(0, &mut source, &case),
            Ok(mut file) => return family::run(&mut file, &mut source, &additions.claims, &case),
        };
    check(certificate, &source, &additions.claims, &case)
}

/// Checks one member of a family, which is all of most files.
fn check(certificate: Result<Certificate>, source: &Source, added: &[AddedClaim], case: &Case) -> Run {
    match certificate {
        Err(stop) => Run { outcome: unconfirmed(stop, source), certificate: None },
        Ok(mut certificate) => {
            let outcome = match plan::run(&certificate, source, case) {
                Ok(verified) if let Some(bug) = look_again(&certificate, &verified, case) => Outcome::Error(bug),
                Ok(mut verified) => {
                    cite(&mut certificate, source, added, &mut verified, case);
                    Outcome::Checked(Box::new(verified.findings))
                }
                Err(stop) => unconfirmed(stop, source),
            };
            Run { outcome, certificate: Some(certificate) }
        }
    }
}

/// The error that takes the place of a pass with which the second evaluator disagrees.
fn look_again(certificate: &Certificate, verified: &Verified, case: &Case) -> Option<Note> {
    (verified.findings.verdict() == Verdict::Pass).then_some(())?;
    let what = second_look::disagreement(certificate, verified.witness.as_ref(), case)?;
    let message = format!("bellcert has a bug: it proved this file, but its second evaluator finds that {what}");
    Some(Note {
        help: Some("do not rely on this file; please report the bug, and attach the file".into()),
        ..Note::plain(message)
    })
}

/// Points each claim of a manuscript at its line there, and offers a number for one that fails.
fn cite(certificate: &mut Certificate, source: &Source, added: &[AddedClaim], verified: &mut Verified, case: &Case) {
    let positions = (0..certificate.claims.len()).rev().zip((0..verified.findings.checks.len()).rev());
    for (added, (claim, position)) in added.iter().rev().zip(positions).filter(|(added, _)| added.place.is_some()) {
        let recheck = |certificate: &Certificate| plan::recheck(certificate, source, claim, verified, case);
        let places = added.places.filter(|_| verified.findings.checks[position].status == Status::Fail);
        let tightest = places.and_then(|places| tightest::search(certificate, claim, places, recheck));
        let check = &mut verified.findings.checks[position];
        check.note.place = added.place.clone();
        if let Some(number) = tightest {
            check.note.help = Some(format!("the tightest number with as many digits that is proved is {number}"));
            check.tightest = Some(number);
        }
    }
}

/// A fault that escapes the checks is not confirmed.
fn unconfirmed(stop: Stop, source: &Source) -> Outcome {
    stopped(if let Stop::Refuted(why) | Stop::Undefined(why) = stop { Stop::Unknown(why) } else { stop }, source)
}
