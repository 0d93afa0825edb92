//! The elements of one variable, inflated only as far as they are read.

use std::io::Read;

use flate2::bufread::ZlibDecoder;

use crate::budget::Clock;
use crate::stop::{Result, Stop};
use crate::tables::refusal;

pub const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
/// Deflate cannot shrink data by more.
const BEST_RATIO: usize = 1032;
const BLOCK: usize = 1 << 16;

pub struct Stream<'a> {
    bytes: Box<dyn Read + 'a>,
    /// What the variable's own tag has yet to deliver.
    left: usize,
    is_big_endian: bool,
    clock: &'a Clock,
}

/// The start of an element.
pub struct Tag {
    pub kind: u32,
    pub size: usize,
    padding: usize,
}

pub fn damaged() -> Stop {
    refusal("this `.mat` file is damaged or cut short")
}

fn broken_promise(promised: usize, held: usize) -> Stop {
    refusal(format!("a header promises {promised} bytes of data, and the file holds at most {held}"))
        .help("it may be cut short")
}

impl Tag {
    /// How many numbers it has, if it is of numbers.
    pub fn count(&self) -> Result<usize> {
        let width = match self.kind {
            1 | 2 => 1,
            3 | 4 => 2,
            5..=7 => 4,
            9 | 12 | 13 => 8,
            _ => return Err(damaged()),
        };
        self.size.is_multiple_of(width).then_some(self.size / width).ok_or_else(damaged)
    }
}

impl<'a> Stream<'a> {
    /// The variable that starts `rest`, which then starts at the next.
    pub fn next(rest: &mut &'a [u8], is_big_endian: bool, clock: &'a Clock) -> Result<Stream<'a>> {
        let Tag { kind, size, .. } = Stream { bytes: Box::new(*rest), left: rest.len(), is_big_endian, clock }.tag()?;
        let (body, after) = rest.get(8..).and_then(|rest| rest.split_at_checked(size)).ok_or_else(damaged)?;
        *rest = after;
        match kind {
            MATRIX => Ok(Stream { bytes: Box::new(body), left: size, is_big_endian, clock }),
            COMPRESSED => {
                let (bytes, left) = (Box::new(ZlibDecoder::new(body)), size.saturating_mul(BEST_RATIO));
                let mut stream = Stream { bytes, left, is_big_endian, clock };
                stream.left = Some(stream.tag()?).filter(|tag| tag.kind == MATRIX).ok_or_else(damaged)?.size;
                Ok(stream)
            }
            _ => Err(damaged()),
        }
    }

    /// Hands on `size` bytes, a block at a time.
    fn blocks(&mut self, size: usize, mut each: impl FnMut(&[u8])) -> Result<()> {
        self.left = self.left.checked_sub(size).ok_or_else(damaged)?;
        let mut block = vec![0; size.min(BLOCK)];
        for done in (0..size).step_by(BLOCK) {
            if self.clock.has_run_out() {
                return Err(Stop::OutOfBudget);
            }
            let block = &mut block[..BLOCK.min(size - done)];
            self.bytes.read_exact(block).map_err(|_| damaged())?;
            each(block);
        }
        Ok(())
    }

    fn word(&mut self) -> Result<u32> {
        let mut word = [0; 4];
        self.blocks(4, |bytes| word.copy_from_slice(bytes))?;
        Ok(if self.is_big_endian { u32::from_be_bytes(word) } else { u32::from_le_bytes(word) })
    }

    pub fn tag(&mut self) -> Result<Tag> {
        let tag = match self.word()? {
            kind @ ..=0xffff => {
                let size = self.word()? as usize;
                Tag { kind, size, padding: size.wrapping_neg() % 8 }
            }
            // Up to four bytes are packed into the tag.
            packed @ ..=0x4_ffff => {
                let size = (packed >> 16) as usize;
                Tag { kind: packed & 0xffff, size, padding: 4 - size }
            }
            _ => return Err(damaged()),
        };
        if tag.size > self.left { Err(broken_promise(tag.size, self.left)) } else { Ok(tag) }
    }

    fn data(&mut self, tag: &Tag, each: impl FnMut(&[u8])) -> Result<()> {
        self.blocks(tag.size, each)?;
        self.blocks(tag.padding.min(self.left), |_| {})
    }

    pub fn skip(&mut self) -> Result<()> {
        let tag = self.tag()?;
        self.data(&tag, |_| {})
    }

    /// The next element, which may have at most so many bytes.
    pub fn bytes(&mut self, most: usize) -> Result<Vec<u8>> {
        let (tag, mut bytes) = (Some(self.tag()?).filter(|tag| tag.size <= most).ok_or_else(damaged)?, Vec::new());
        self.data(&tag, |block| bytes.extend(block)).map(|()| bytes)
    }

    /// The next element, which may have at most so many numbers.
    pub fn numbers(&mut self, most: usize) -> Result<Vec<f64>> {
        let tag = self.tag()?;
        self.numbers_of(&tag, most)
    }

    /// They take room only as they arrive.
    pub fn numbers_of(&mut self, tag: &Tag, most: usize) -> Result<Vec<f64>> {
        (tag.count()? <= most).then_some(()).ok_or_else(damaged)?;
        let mut numbers = Numbers { all: Vec::new(), is_big_endian: self.is_big_endian };
        self.data(tag, |block| match tag.kind {
            1 => numbers.add(block, |bytes| i8::from_le_bytes(bytes).into()),
            2 => numbers.add(block, |bytes| u8::from_le_bytes(bytes).into()),
            3 => numbers.add(block, |bytes| i16::from_le_bytes(bytes).into()),
            4 => numbers.add(block, |bytes| u16::from_le_bytes(bytes).into()),
            5 => numbers.add(block, |bytes| i32::from_le_bytes(bytes).into()),
            6 => numbers.add(block, |bytes| u32::from_le_bytes(bytes).into()),
            7 => numbers.add(block, |bytes| f32::from_le_bytes(bytes).into()),
            12 => numbers.add(block, |bytes| i64::from_le_bytes(bytes) as f64),
            13 => numbers.add(block, |bytes| u64::from_le_bytes(bytes) as f64),
            _ => numbers.add(block, f64::from_le_bytes),
        })?;
        Ok(numbers.all)
    }

    /// Reads to the end of the variable, where compressed data have their checksum.
    pub fn finish(mut self) -> Result<()> {
        self.blocks(self.left, |_| {})?;
        self.bytes.take(8).read_to_end(&mut Vec::new()).map(drop).map_err(|_| damaged())
    }
}

struct Numbers {
    all: Vec<f64>,
    is_big_endian: bool,
}

impl Numbers {
    fn add<const WIDTH: usize>(&mut self, block: &[u8], from_little_endian: fn([u8; WIDTH]) -> f64) {
        for mut bytes in block.as_chunks().0.iter().copied() {
            if self.is_big_endian {
                bytes.reverse();
            }
            self.all.push(from_little_endian(bytes));
        }
    }
}
