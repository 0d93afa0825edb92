//! The checks of a certificate as theorems: each is proved case by case, and [`Theorems`] joins the cases.
//!
//! An [`Instance`] is the file in one case of its parameters. Its [`Setup`] has a method for each [`Goal`].

mod belief;
mod capacity;
mod claim;
mod cover;
mod decoder;
mod family;
mod finite;
mod goal;
mod instance;
mod majorant;
mod pass;
mod posterior;
mod residuals;
mod setting;
mod setup;
mod source;
mod states;

pub use belief::{Beliefs, Fault, Found};
pub use capacity::{Obstacle, least_delay};
pub use claim::{BoundClaim, Refusal};
pub use cover::Theorems;
pub use decoder::Seeds;
pub use finite::{Finite, found_h};
pub use goal::{Goal, InCase, Part, Scope};
pub use instance::{Instance, Lead};
pub use majorant::{Above, Lines, Majorant, Mixture};
pub use pass::Pass;
pub use posterior::{Advice, Posterior, Rare};
pub use residuals::{Shortfall, Violation};
pub use setting::{Exclusion, Setting};
pub use setup::{Modelled, Program, Setup};
pub use source::{ByBeliefs, CapacityAtLeast, Source};
pub use states::Place;
