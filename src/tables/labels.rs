//! Next states and next nodes. An array cannot hold a name, and MATLAB counts from 1, so entries may be positions.

use std::collections::HashMap;

use super::array::Places;
use super::entries::Conversion;
use super::number::roughly;
use super::refusal;
use crate::read::certificate::Alphabet;
use crate::read::syntax::tree::Label;
use crate::stop::Result;
use crate::text::{abridge, quote};

/// A label's text, whatever spaces it is written with.
pub fn spelling(text: &str) -> String {
    text.split_whitespace().collect()
}

/// An entry, as each way of counting sees it.
#[derive(Clone, Copy)]
struct Entry {
    as_label: Option<usize>,
    integer: Option<i64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Counting {
    Labels,
    From(i64),
}

impl Counting {
    fn position(self, entry: Entry, alphabet: &Alphabet) -> Option<usize> {
        let Counting::From(first) = self else { return entry.as_label };
        usize::try_from(entry.integer?.checked_sub(first)?).ok().filter(|position| *position < alphabet.size())
    }
}

pub fn convert(conversion: &mut Conversion, alphabet: &Alphabet) -> Result<()> {
    let (array, texts) = (conversion.array, alphabet.labels.iter().map(Label::to_string).collect::<Vec<_>>());
    let by_text: HashMap<String, usize> = texts.iter().map(|text| spelling(text)).zip(0..).collect();
    let entry = |index| {
        let number = array.number(index).ok().filter(|number| number.value.is_integer());
        let integer = number.and_then(|number| number.value.numer().to_i64());
        let named = array.text(index).and_then(|text| by_text.get(&spelling(text)).copied());
        let as_label = named.or_else(|| alphabet.position(&Label::Integer(integer?)));
        conversion.tick(index).map(|()| Entry { as_label, integer })
    };
    let entries = (0..array.size()).map(entry).collect::<Result<Vec<_>>>()?;
    let counting = counting(conversion, &entries, alphabet)?;
    for entry in entries {
        match counting.position(entry, alphabet) {
            Some(position) => conversion.push(texts[position].clone())?,
            None => conversion.fill([texts[0].clone()])?,
        }
    }
    Ok(())
}

/// The one under which every entry that is needed has a meaning.
fn counting(conversion: &mut Conversion, entries: &[Entry], alphabet: &Alphabet) -> Result<Counting> {
    let misses = |counting: Counting| {
        let is_missed = |index: &usize| counting.position(entries[*index], alphabet).is_none();
        (0..entries.len()).filter(is_missed).filter(|index| conversion.needs(*index)).collect::<Vec<_>>()
    };
    let misses = [Counting::Labels, Counting::From(0), Counting::From(1)].map(misses);
    let (keyword, size) = (alphabet.name.keyword(), alphabet.size());
    let first = match misses.each_ref().map(Vec::is_empty) {
        [true, _, from_one] => {
            let differs = |entry: &Entry| Counting::From(1).position(*entry, alphabet) != entry.as_label;
            if from_one && matches!(conversion.array.places, Places::FromOne(_)) && entries.iter().any(differs) {
                conversion.intake.doubt =
                    Some(format!("entries are taken as labels, but may count the {keyword} from 1"));
            }
            return Ok(Counting::Labels);
        }
        [_, true, true] => {
            return Err(refusal(format!(
                "its entries may count the {keyword} from 0 or from 1, since none is 0 or {size}"
            ))
            .help("write their labels in a text file, or leave out the one that is never reached"));
        }
        [_, true, _] => 0,
        [_, _, true] => 1,
        _ => {
            let index = misses.iter().min_by_key(|misses| misses.len()).map_or(0, |misses| misses[0]);
            let labels = abridge(&alphabet.to_string(), 80);
            let what = match (conversion.array.number(index), conversion.array.text(index)) {
                (Ok(number), _) => format!("{}, which is not one of the {keyword} {labels}", roughly(number.near)),
                (Err(_), Some(text)) if !text.is_empty() => {
                    format!("{}, which is not one of the {keyword} {labels}", quote(text))
                }
                (Err(what), _) => what,
            };
            let help = format!("entries are all labels, or all positions: from 0 to {}, or from 1 to {size}", size - 1);
            return Err(conversion.fault(index, &what).help(help));
        }
    };
    conversion.intake.remarks.push(format!("entries count the {keyword} from {first}"));
    Ok(Counting::From(first))
}
