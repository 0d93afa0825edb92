//! Writes a certificate's upper bounds as theorems for Rocq. Untrusted: Rocq checks all that it writes.

mod chapter;
mod claims;
mod formula;
pub mod library;
mod numbers;
mod program;
mod proof;
mod rehearsal;
mod roots;
mod spelling;
mod text;

use crate::budget::Budget;
use crate::explain::{Note, reason};
use crate::number::Case;
use crate::read::certificate::{Additions, File, Side};
use crate::read::syntax::Source;
use crate::stop::{Result, Stop};
use crate::text::one_line;
use chapter::Chapter;
use claims::{Claims, Omission};
use text::Document;

#[derive(Clone, Debug)]
pub struct Written {
    /// The text of `Certificate.v`.
    pub certificate: String,
    /// The theorems, and what is left out.
    pub summary: String,
}

/// For a file that passes. An error says what cannot be stated.
pub fn run(name: &str, bytes: &[u8], additions: &Additions, budget: Budget) -> std::result::Result<Written, Box<Note>> {
    let (mut source, case) = (Source::within(budget.clock()), Case::new(budget));
    write(name, bytes, additions, &mut source, &case).map_err(|stop| {
        let note = Note::new(reason(stop), &source);
        Box::new(Note { message: format!("the file passes, but is not exported: {}", note.message), ..note })
    })
}

fn write(name: &str, bytes: &[u8], additions: &Additions, source: &mut Source, case: &Case) -> Result<Written> {
    let file = source.add_bytes(name, bytes)?;
    let mut file = File::read(source, file, additions, case)?;
    let Claims { family, mut members, instances, mut omissions } = Claims::read(&mut file, source, case)?;
    let mut chapters = Vec::new();
    for instance in &instances {
        let Some(certificate) = members.get_mut(&instance.member) else { continue };
        let claims = || instance.wishes.iter().filter_map(|wish| wish.claim);
        match Chapter::new(certificate, instance, source, &mut omissions, case) {
            Ok(chapter) => chapters.extend((!chapter.theorems.is_empty()).then_some(chapter)),
            Err(why) if claims().next().is_none() || matches!(why, Stop::OutOfBudget) => return Err(why),
            Err(why) => omissions.extend(claims().map(|claim| Omission { claim, side: Side::Upper, why: why.clone() })),
        }
    }
    omissions.sort_by_key(|omission| (omission.claim, omission.side == Side::Lower));
    omissions.dedup_by_key(|omission| (omission.claim, omission.side));

    // The added claims are the file's last. If one of them has a theorem, it is what the user wants, and the file's
    // own may be left out. A lower bound is an error only where it is all that an added claim says.
    let first_added = family.claims.len() - additions.claims.len();
    let is_stated = |claim| chapters.iter().flat_map(|it| &it.theorems).any(|(stated, _)| *stated == Some(claim));
    let is_chosen = (first_added..family.claims.len()).any(is_stated);
    let is_fatal = |omission: &&Omission| match omission.side {
        Side::Upper => omission.claim >= first_added || !is_chosen,
        Side::Lower => omission.claim >= first_added && !is_stated(omission.claim),
    };
    let fatal = || omissions.iter().filter(is_fatal);
    if let Some(Omission { claim, why, .. }) = fatal().find(|it| it.claim >= first_added).or(fatal().next()) {
        return Err(why.clone().at(family.claims[*claim].1));
    }
    let first = members.values().next().ok_or_else(claims::lower_bound)?;
    let claim = |(label, span): &(Option<String>, _)| {
        label.iter().map(|label| format!("\"{label}\": ")).chain([one_line(source.text(*span))]).collect()
    };
    let left_out = omissions.into_iter().map(|it| (it.claim, reason(it.why).message)).collect();
    let (title, cites, claims) = (first.title.as_deref(), &first.cites, family.claims.iter().map(claim).collect());
    let document = Document { name, title, cites, claims, chapters, left_out };
    Ok(Written { certificate: document.certificate(), summary: document.summary() })
}
