//! NumPy's `.npy`. The library believes a header, so each of its promises is checked first.

use npyz::{DType, Deserialize, NpyFile, Order, TypeChar};

use super::array::{Array, Places, Values, checked_size, from_column_major};
use super::file::SAVE_NPY;
use super::refusal;
use crate::stop::{Result, Stop};
use crate::text::abridge;

/// numpy reads no longer one either.
const LONGEST_HEADER: usize = 10_000;

fn damaged() -> Stop {
    refusal("the header of this `.npy` file is damaged or cut short")
}

fn unsupported(what: &str) -> Stop {
    refusal(format!("this array holds {what}")).help(SAVE_NPY)
}

/// The header's text, and the data.
fn parts(bytes: &[u8]) -> Option<(&str, &[u8])> {
    let (length, rest) = bytes.get(8..)?.split_at_checked(if bytes[6] == 1 { 2 } else { 4 })?;
    let length = length.iter().rev().fold(0, |length, byte| length << 8 | usize::from(*byte));
    let (header, data) = rest.split_at_checked(length).filter(|_| length <= LONGEST_HEADER)?;
    Some((std::str::from_utf8(header).ok()?, data))
}

/// The library multiplies lengths unchecked, and takes exponential time on nested brackets. So it gets only a header
/// with one flat tuple, whose size is known to be small.
fn shape(header: &str) -> Option<Vec<usize>> {
    (header.matches(['(', '{', '[']).count() == 2).then_some(())?;
    let lengths = header.split_once('(')?.1.split_once(')')?.0.split(',').map(str::trim);
    let length =
        |text: &str| text.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse().unwrap_or(usize::MAX));
    lengths.filter(|text| !text.is_empty()).map(length).collect()
}

fn values<T: Deserialize>(file: NpyFile<&[u8]>, convert: fn(T) -> f64) -> Result<Vec<f64>> {
    let entries = file.data::<T>().map_err(|_| damaged())?;
    entries.map(|entry| entry.map(convert).map_err(|_| refusal("the data of this `.npy` file are damaged"))).collect()
}

pub fn read(bytes: &[u8]) -> Result<Array<'static>> {
    let (header, data) = parts(bytes).ok_or_else(damaged)?;
    if header.contains("'|O") {
        return Err(unsupported("pickled objects, which could run code"));
    }
    if header.contains("'descr': [") {
        return Err(unsupported("records"));
    }
    let shape = shape(header).ok_or_else(damaged)?;
    let size = checked_size(&shape)?;
    let file = NpyFile::new(bytes).map_err(|_| damaged())?;
    let (DType::Plain(dtype), order) = (file.dtype(), file.order()) else { return Err(damaged()) };
    let read: fn(NpyFile<&[u8]>) -> Result<Vec<f64>> = match (dtype.type_char(), dtype.size_field()) {
        (TypeChar::Float, 8) => |file| values::<f64>(file, f64::from),
        (TypeChar::Float, 4) => |file| values::<f32>(file, f64::from),
        (TypeChar::Int, 1) => |file| values::<i8>(file, f64::from),
        (TypeChar::Int, 2) => |file| values::<i16>(file, f64::from),
        (TypeChar::Int, 4) => |file| values::<i32>(file, f64::from),
        (TypeChar::Int, 8) => |file| values::<i64>(file, |value| value as f64),
        (TypeChar::Uint, 1) => |file| values::<u8>(file, f64::from),
        (TypeChar::Uint, 2) => |file| values::<u16>(file, f64::from),
        (TypeChar::Uint, 4) => |file| values::<u32>(file, f64::from),
        (TypeChar::Uint, 8) => |file| values::<u64>(file, |value| value as f64),
        (TypeChar::Bool, 1) => |file| values::<bool>(file, f64::from),
        (TypeChar::Complex, _) => return Err(unsupported("complex numbers")),
        _ => return Err(unsupported(&format!("entries of the type `{}`", abridge(&dtype.to_string(), 40)))),
    };
    let promised = size * dtype.size_field() as usize;
    if promised != data.len() {
        let help = if promised > data.len() { "it may be cut short" } else { "save one array in each file" };
        return Err(refusal(format!(
            "the header promises {promised} bytes of data, and the file holds {}",
            data.len()
        ))
        .help(help));
    }
    let stored = Some(read(file)?).filter(|stored| stored.len() == size).ok_or_else(damaged)?;
    let stored = if order == Order::Fortran { from_column_major(&shape, &stored) } else { stored };
    let is_single = (dtype.type_char(), dtype.size_field()) == (TypeChar::Float, 4);
    let values = if is_single { Values::Singles(stored) } else { Values::Doubles(stored) };
    Ok(Array { shape, values, places: Places::FromZero, part: None })
}
