//! Sorts the claims of a file by the channel that they speak of: a member of the family, and a value for each parameter.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::sync::Arc;

use crate::number::Case;
use crate::read::certificate::{Certificate, Family, File, Meaning, Node, Side, Term};
use crate::read::syntax::Source;
use crate::read::syntax::tree::Relation;
use crate::stop::{Result, Span, Stop};
use crate::text::{one_line, quote};

/// An upper bound on a capacity: one of a claim, or rho itself.
#[derive(Clone)]
pub struct Wish {
    /// The claim's number in the file. `None` for rho.
    pub claim: Option<usize>,
    /// In the member's certificate: the number of the claim, and of the bound in it.
    pub place: (usize, usize),
}

pub struct Instance {
    pub member: usize,
    /// By the parameter's index among the definitions.
    pub values: Vec<(usize, Term)>,
    /// `NAME = VALUE` for all parameters, integer ones too.
    pub settings: Vec<String>,
    pub wishes: Vec<Wish>,
}

/// A claim that gets no theorem, or a part of one.
pub struct Omission {
    pub claim: usize,
    pub side: Side,
    pub why: Stop,
}

pub struct Claims {
    pub family: Arc<Family>,
    pub members: BTreeMap<usize, Certificate>,
    pub instances: Vec<Instance>,
    pub omissions: Vec<Omission>,
}

pub fn lower_bound() -> Stop {
    Stop::unknown("a lower bound cannot be stated in Rocq yet")
}

fn all_at_once(name: &str, span: Span) -> Stop {
    Stop::unknown(format!("a bound for all values of {} at once cannot be stated in Rocq yet", quote(name)))
        .help(format!("fix it with `--set {name}=VALUE`"))
        .at(span)
}

/// The value that an assumption gives a parameter, as `bellcert solve` writes it.
fn assumed(assumption: &Term, parameter: usize) -> Option<&Term> {
    let is_it = |term: &Term| matches!(term.node, Node::Defined(index, _) if index == parameter);
    match &assumption.node {
        Node::And(parts) => parts.iter().find_map(|part| assumed(part, parameter)),
        Node::Compare(left, links) if let [(Relation::Equal, right)] = &links[..] => {
            [(&**left, right), (right, left)].into_iter().find(|(name, _)| is_it(name)).map(|(_, value)| value)
        }
        _ => None,
    }
}

impl Claims {
    pub fn read(file: &mut File, source: &mut Source, case: &Case) -> Result<Claims> {
        let family = Arc::clone(file.family());
        let mut claims = Claims {
            family: Arc::clone(&family),
            members: BTreeMap::new(),
            instances: Vec::new(),
            omissions: Vec::new(),
        };
        let mut read = |claims: &mut Claims, member: usize, source: &mut Source| {
            if let Entry::Vacant(entry) = claims.members.entry(member) {
                entry.insert(file.member(member, source, case)?);
            }
            Result::Ok(())
        };
        for claim in 0..family.claims.len() {
            let members: Vec<usize> =
                (0..family.members.len()).filter(|it| family.members[*it].claims[claim]).collect();
            let Some(&member) = members.first() else { continue };
            read(&mut claims, member, source)?;
            let own = family.members[member].claims[..claim].iter().filter(|speaks| **speaks).count();
            let sides: Vec<Side> = claims.members[&member].claims[own].bounds.iter().map(|bound| bound.side).collect();
            for (bound, side) in sides.into_iter().enumerate() {
                let instance =
                    if side == Side::Lower { Err(lower_bound()) } else { claims.instance(&members, Some(own), source) };
                match instance {
                    Ok(instance) => claims.add(instance, Wish { claim: Some(claim), place: (own, bound) }),
                    Err(why) => claims.omissions.push(Omission { claim, side, why }),
                }
            }
        }
        // Rho gets a theorem beside the claims on its own channel, or for want of any.
        let selected: Vec<usize> = family.selected().collect();
        let is_alone = claims.instances.is_empty() && claims.omissions.iter().all(|it| it.side == Side::Lower);
        read(&mut claims, selected[0], source)?;
        if is_alone && claims.members[&selected[0]].rho.is_none() {
            let help = "a theorem needs an upper bound, with `test`, `rho` and `h`; `bellcert solve` finds them";
            return Err(lower_bound().help(help));
        }
        match claims.instance(&selected, None, source) {
            Ok(own) if is_alone || claims.instances.iter().any(|it| it.settings == own.settings) => {
                claims.add(own, Wish { claim: None, place: (0, 0) });
            }
            Err(why) if is_alone => return Err(why),
            _ => {}
        }
        Ok(claims)
    }

    fn add(&mut self, instance: Instance, wish: Wish) {
        match self.instances.iter_mut().find(|known| known.settings == instance.settings) {
            Some(known) => known.wishes.push(wish),
            None => self.instances.push(Instance { wishes: vec![wish], ..instance }),
        }
    }

    /// For a claim of the first member, or for the file itself.
    fn instance(&self, members: &[usize], claim: Option<usize>, source: &Source) -> Result<Instance> {
        let (member, family) = (members[0], &self.family);
        for (place, parameter) in family.parameters.iter().enumerate() {
            if members.iter().any(|it| family.members[*it].integers[place] != family.members[member].integers[place]) {
                return Err(all_at_once(&parameter.name.text, parameter.name.span));
            }
        }
        let (certificate, mut values) = (&self.members[&member], Vec::new());
        let mut settings: Vec<_> =
            family.assignments(member).iter().map(|(name, value)| format!("{name} = {value}")).collect();
        for (index, definition) in certificate.definitions.iter().enumerate() {
            let Meaning::Param { value, .. } = &definition.meaning else { continue };
            let at = claim.iter().flat_map(|claim| &certificate.claims[*claim].at).find(|(fixed, _)| *fixed == index);
            let value = at.map(|(_, value)| value).or(value.as_ref());
            // An assumption that speaks of a later parameter gives that one its value, if any.
            let is_earlier = |value: &&Term| certificate.reliance(value).turn() < definition.reliance.turn();
            let value =
                value.or_else(|| certificate.assumptions.iter().filter_map(|it| assumed(it, index)).find(is_earlier));
            let value = value.ok_or_else(|| all_at_once(&definition.name.text, definition.name.span))?;
            settings.push(format!("{} = {}", definition.name.text, one_line(source.text(value.span))));
            values.push((index, value.clone()));
        }
        Ok(Instance { member, values, settings, wishes: Vec::new() })
    }
}
