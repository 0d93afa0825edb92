//! MATLAB's `.mat`, of versions 5 to 7, as MathWorks' "MAT-File Format" describes it. A reader that loads the whole
//! file inflates every variable before any size is known. This one reads their headers, and the data of one.

mod stream;

use super::array::{Array, Places, Values, checked_size, dimensions, from_column_major};
use super::refusal;
use crate::budget::Clock;
use crate::limits::{MAT_VARIABLES, TABLE_ENTRIES};
use crate::stop::Result;
use crate::text::{abridge, quote};
use stream::{MATRIX, Stream, Tag, damaged};

const FILE_HEADER: usize = 128;
const MOST_AXES: usize = 256;
const LONGEST_NAME: usize = 4096;

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Dense { is_single: bool },
    Sparse,
    Struct,
    Other(&'static str),
}

/// What stands before the data of a variable or a field.
struct Header {
    name: String,
    class: Class,
    shape: Vec<usize>,
    is_complex: bool,
    is_logical: bool,
}

fn index(number: f64) -> Result<usize> {
    (number >= 0.0).then_some(number as usize).ok_or_else(damaged)
}

impl Header {
    fn read(stream: &mut Stream) -> Result<Header> {
        let flags = index(*stream.numbers(2)?.first().ok_or_else(damaged)?)?;
        let class = match flags & 0xff {
            1 => Class::Other("a cell array"),
            2 => Class::Struct,
            4 => Class::Other("text"),
            5 => Class::Sparse,
            class @ 6..=15 => Class::Dense { is_single: class == 7 },
            16 => Class::Other("a function"),
            _ => Class::Other("an object, such as a table or a string"),
        };
        // An opaque object has no dimensions.
        let lengths = if flags & 0xff == 17 { Vec::new() } else { stream.numbers(MOST_AXES)? };
        let shape = lengths.into_iter().map(index).collect::<Result<_>>()?;
        let name = String::from_utf8_lossy(&stream.bytes(LONGEST_NAME)?).into();
        Ok(Header { name, class, shape, is_complex: flags & 0x800 != 0, is_logical: flags & 0x200 != 0 })
    }

    fn is_numeric(&self) -> bool {
        matches!(self.class, Class::Dense { .. } | Class::Sparse)
    }

    fn described(&self) -> String {
        let what = match self.class {
            Class::Dense { .. } | Class::Sparse => dimensions(&self.shape),
            Class::Struct => "a struct".into(),
            Class::Other(what) => what.into(),
        };
        format!("{} ({what})", quote(&self.name))
    }
}

fn listed(names: impl Iterator<Item = String>) -> String {
    abridge(&names.take(100).collect::<Vec<_>>().join(", "), 400)
}

/// `variable` may go on with fields, as in `result.P`. Without it, the variable is the one that is called as the
/// `table` is, or else the only array.
pub fn read(bytes: &[u8], variable: Option<&str>, table: &str, clock: &Clock) -> Result<Array<'static>> {
    let (is_big_endian, mut rest) = (bytes[FILE_HEADER - 2] == b'M', &bytes[FILE_HEADER..]);
    let mut path = variable.into_iter().flat_map(|path| path.split('.'));
    let (name, mut others) = (path.next().unwrap_or(table), Vec::new());
    let mut start = loop {
        if rest.is_empty() {
            break only_array(&others, variable.map(|_| name))?;
        }
        if others.len() == MAT_VARIABLES {
            return Err(refusal(format!("the file is past the limit of {MAT_VARIABLES} variables")));
        }
        let start = rest;
        match Header::read(&mut Stream::next(&mut rest, is_big_endian, clock)?)? {
            header if header.name == name => break start,
            header => others.push((header, start)),
        }
    };
    let mut stream = Stream::next(&mut start, is_big_endian, clock)?;
    let mut header = Header::read(&mut stream)?;
    for field in path {
        header = enter(&mut stream, &header, field)?;
    }
    let values = values(&mut stream, &header)?;
    stream.finish()?;
    let part = Some(format!("variable {}", abridge(&header.name, 200)));
    Ok(Array { shape: header.shape, values, places: Places::FromOne(abridge(&header.name, 200)), part })
}

/// Where it starts, in a file that lacks the variable that was sought.
fn only_array<'a>(all: &[(Header, &'a [u8])], asked: Option<&str>) -> Result<&'a [u8]> {
    // MATLAB keeps the contents of its objects in an array without a name.
    let named: Vec<_> = all.iter().filter(|(header, _)| !header.name.is_empty()).collect();
    let may_hold = |header: &Header| header.is_numeric() || header.class == Class::Struct;
    let candidates: Vec<_> = named.iter().filter(|(header, _)| may_hold(header)).collect();
    let variables = listed(named.iter().map(|(header, _)| header.described()));
    Err(match (asked, &candidates[..]) {
        _ if named.is_empty() => refusal("the file holds no variable"),
        (Some(name), _) => {
            refusal(format!("the file has no variable {}", quote(name))).help(format!("it has {variables}"))
        }
        (None, [(_, start)]) => return Ok(start),
        (None, []) => refusal(format!("the file holds no array of numbers, only {variables}")),
        (None, _) => {
            refusal(format!("the file has several variables: {variables}")).help("name one, as in `FILE.mat:VARIABLE`")
        }
    })
}

fn fields(stream: &mut Stream) -> Result<Vec<String>> {
    let length = index(*stream.numbers(1)?.first().ok_or_else(damaged)?)?.max(1);
    let names = stream.bytes(length.min(LONGEST_NAME) * MAT_VARIABLES)?;
    let name = |padded: &[u8]| String::from_utf8_lossy(padded).split('\0').next().unwrap_or_default().to_owned();
    Ok(names.chunks(length).map(name).collect())
}

/// Goes on to a field of the struct that `header` starts.
fn enter(stream: &mut Stream, header: &Header, field: &str) -> Result<Header> {
    if header.class != Class::Struct || header.shape.iter().any(|length| *length != 1) {
        return Err(refusal(format!("{} is not a single struct, so it has no field", quote(&header.name))));
    }
    let (fields, name) = (fields(stream)?, format!("{}.{field}", header.name));
    let Some(position) = fields.iter().position(|other| other == field) else {
        return Err(refusal(format!("the file has no {}", quote(&name)))
            .help(format!("the fields are {}", listed(fields.iter().map(|field| quote(field))))));
    };
    (0..position).try_for_each(|_| stream.skip())?;
    match stream.tag()? {
        Tag { kind: MATRIX, size: 0, .. } => Err(refusal(format!("{} is empty", quote(&name)))),
        Tag { kind: MATRIX, .. } => Ok(Header { name, ..Header::read(stream)? }),
        _ => Err(damaged()),
    }
}

fn values(stream: &mut Stream, header: &Header) -> Result<Values<'static>> {
    let name = quote(&header.name);
    match header.class {
        Class::Struct => {
            let fields = listed(fields(stream)?.iter().map(|field| quote(field)));
            Err(refusal(format!("{name} is a struct, with the fields {fields}"))
                .help(format!("name a field, as in `FILE.mat:{}.FIELD`", abridge(&header.name, 60))))
        }
        Class::Other(what) => Err(refusal(format!("{name} is {what}, not an array of numbers"))
            .help("convert it before you save it, as with `cell2mat` or `table2array`")),
        _ if header.is_complex => {
            Err(refusal(format!("{name} is complex")).help("if that is only rounding, save its real part"))
        }
        Class::Sparse => sparse(stream, header).map(Values::Doubles),
        Class::Dense { is_single } => {
            let (size, tag) = (checked_size(&header.shape)?, stream.tag()?);
            if tag.count()? != size {
                return Err(refusal(format!(
                    "the header of {name} promises {size} entries, and it has {}",
                    tag.count()?
                )));
            }
            let values = from_column_major(&header.shape, &stream.numbers_of(&tag, size)?);
            Ok(if is_single { Values::Singles(values) } else { Values::Doubles(values) })
        }
    }
}

/// It is stored by columns: the row of each entry, where each column starts, and the entries.
fn sparse(stream: &mut Stream, header: &Header) -> Result<Vec<f64>> {
    let (size, &[height, width]) = (checked_size(&header.shape)?, &header.shape[..]) else { return Err(damaged()) };
    let (rows, starts, mut tag) = (stream.numbers(TABLE_ENTRIES)?, stream.numbers(width + 1)?, stream.tag()?);
    let count = index(*starts.get(width).ok_or_else(damaged)?)?;
    // MATLAB writes a byte for each logical entry, and calls them doubles.
    if header.is_logical && tag.size < count.saturating_mul(8) && tag.kind == 9 {
        tag.kind = 2;
    }
    let (entries, mut dense) = (stream.numbers_of(&tag, TABLE_ENTRIES)?, vec![0.0; size]);
    for (column, ends) in starts.windows(2).enumerate() {
        let stored = index(ends[0])?..index(ends[1])?;
        let (rows, entries) = rows.get(stored.clone()).zip(entries.get(stored)).ok_or_else(damaged)?;
        for (row, entry) in rows.iter().zip(entries) {
            let row = Some(index(*row)?).filter(|row| *row < height).ok_or_else(damaged)?;
            dense[row * width + column] = *entry;
        }
    }
    Ok(dense)
}
