//! A certificate's upper bounds, as theorems for Rocq.

use std::io::Read;

use super::{Options, Report, on_deep_stack, read_all, verify};
use crate::budget::Budget;
use crate::explain::{Note, Outcome, Verdict};
use crate::export::{Written, library, run};

/// A folder in which `make` has Rocq check the theorems. They are proved only once it has.
#[derive(Clone, Debug)]
pub struct Export(Written);

impl Export {
    /// The name and the text of each file.
    pub fn files(&self) -> impl Iterator<Item = (&str, &str)> {
        library::FILES.iter().copied().chain([("Certificate.v", self.0.certificate.as_str())])
    }

    /// A line for each theorem, and for each claim that is left out. Its wording may change.
    pub fn to_text(&self) -> String {
        self.0.summary.clone()
    }
}

/// Verifies a certificate and, if it passes, writes its upper bounds for Rocq, as `bellcert export` does.
///
/// The report is that of [`verify`], or an error that says what cannot be stated. Parameters are fixed with
/// [`Options::set`]. The verification and the export each have the whole timeout.
///
/// ```
/// let certificate = "use trapdoor \n graph markov(1) \n test = [[2/3, 1/3], [1/3, 2/3]]
///     rho = log2(3/2) \n h(z) = max(z[0,1], z[1,0])";
/// let (export, _) = bellcert::export("trapdoor", certificate.as_bytes(), &bellcert::Options::new());
/// assert!(export.unwrap().files().any(|(_, text)| text.contains("capacity_at_most W no_feedback (log2 (3/2))")));
/// ```
pub fn export(name: &str, certificate: impl Read, options: &Options) -> (Option<Export>, Report) {
    let bytes = match read_all(certificate) {
        Ok(bytes) => bytes,
        Err(why) => return (None, Report::unreadable(name, &why)),
    };
    let report = verify(name, &bytes[..], options);
    if report.verdict() != Verdict::Pass {
        return (None, report);
    }
    let written = on_deep_stack(|| run(name, &bytes, &options.additions, Budget::new(options.timeout)));
    match written.unwrap_or_else(|why| Err(Box::new(Note::plain(why)))) {
        Ok(written) => (Some(Export(written)), report),
        Err(why) => (None, Report { outcome: Outcome::Error(*why), exhibit: None, ..report }),
    }
}
