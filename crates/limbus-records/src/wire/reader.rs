use std::ops::Range;

use super::{Block, Field, Show, Wire, number_at, stream};
use crate::conformance::Log;
use crate::{Error, Format, MAX_FIELDS};

/// How often one file may be searched for what a wrong length or count has hidden. It keeps reading linear.
const MAX_SEARCHES: u32 = 256;

/// Reading cannot go on; the reason is in the log.
pub(crate) struct Stop;

/// A record in a file. A data group holds several.
pub(crate) struct Unit {
    pub(crate) format: Format,
    pub(crate) span: Range<usize>,
    pub(crate) fields: Range<usize>,
    /// The format type in the CBEFF header around it.
    pub(crate) cbeff_type: Option<usize>,
}

/// A cursor that notes every field that it reads.
pub(crate) struct Reader<'a> {
    /// The whole file: offsets count from its start.
    pub(crate) bytes: &'a [u8],
    pub(crate) at: usize,
    /// The end of the record in hand.
    pub(crate) end: usize,
    pub(crate) block: Block,
    pub(crate) fields: Vec<Field>,
    pub(crate) units: Vec<Unit>,
    pub(crate) log: Log,
    /// Why the file can be neither read nor judged.
    pub(crate) refusal: Option<Error>,
    searches: u32,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(bytes: &'a [u8], log: Log) -> Self {
        Self {
            bytes,
            at: 0,
            end: bytes.len(),
            block: Block("file", 0),
            fields: Vec::with_capacity(64),
            units: Vec::new(),
            log,
            refusal: None,
            searches: 0,
        }
    }

    /// What is left of the record.
    pub(crate) fn rest(&self) -> &'a [u8] {
        &self.bytes[self.at..self.end]
    }

    /// Whether one more search is allowed.
    pub(crate) fn may_search(&mut self) -> bool {
        self.searches = self.searches.saturating_add(1);
        self.searches <= MAX_SEARCHES
    }

    pub(crate) fn field(&self, name: &'static str, span: Range<usize>, value: i64, show: Show) -> Field {
        Field { name, block: self.block, offset: span.start, length: span.len(), value, show }
    }

    /// A place to point at in a finding.
    pub(crate) fn place(&self, name: &'static str, offset: usize) -> Field {
        self.field(name, offset..offset, 0, Show::Data)
    }

    pub(crate) fn note(&mut self, field: Field) -> Result<(), Stop> {
        if self.fields.len() == MAX_FIELDS {
            self.refusal = Some(Error::TooManyFields);
            return Err(Stop);
        }
        self.fields.push(field);
        Ok(())
    }

    pub(crate) fn take(&mut self, name: &'static str, length: usize, show: Show) -> Result<&'a [u8], Stop> {
        let Some(bytes) = self.rest().get(..length) else {
            let (place, left) = (self.place(name, self.at), self.rest().len());
            self.log.fail("truncated", &place, format_args!("{length} bytes"), format_args!("{left}, then the end"));
            return Err(Stop);
        };
        let value = match show {
            Show::Text | Show::Data => length,
            _ => number_at(bytes, 0, length).unwrap_or_default(),
        };
        self.note(self.field(name, self.at..self.at + length, value as i64, show))?;
        self.at += length;
        Ok(bytes)
    }

    pub(crate) fn read<T: Wire>(&mut self, name: &'static str) -> Result<T, Stop> {
        self.read_as(name, T::SHOW)
    }

    pub(crate) fn read_as<T: Wire>(&mut self, name: &'static str, show: Show) -> Result<T, Stop> {
        let bytes = self.take(name, T::SIZE, show)?;
        Ok(T::from_wire(number_at(bytes, 0, T::SIZE).unwrap_or_default() as u32))
    }

    /// Reads a length or a count.
    pub(crate) fn count<T: Wire>(&mut self, name: &'static str) -> Result<usize, Stop> {
        Ok(self.read::<T>(name)?.to_wire() as usize)
    }

    /// Reads a length that counts itself, and returns where it says that its block ends.
    pub(crate) fn block_end(&mut self, name: &'static str) -> Result<usize, Stop> {
        let start = self.at;
        Ok(start.saturating_add(self.count::<u32>(name)?))
    }

    /// Reads what every 19794 record begins with. Returns the version, and where the record says that it ends.
    pub(crate) fn preamble(&mut self) -> Result<([u8; 4], usize), Stop> {
        let start = self.at;
        self.block = Block("general header", 0);
        self.take("format identifier", 4, Show::Hex)?;
        let version = self.read_as::<u32>("version", Show::Hex)?.to_be_bytes();
        Ok((version, start.saturating_add(self.count::<u32>("record length")?)))
    }

    /// Reads an image that is said to be `declared` bytes long. Where the image's own structure says otherwise, that
    /// wins, except that a length which `confirmed` accepts may cover padding after the image.
    pub(crate) fn image(
        &mut self,
        name: &'static str,
        declared: usize,
        confirmed: impl FnOnce(usize) -> bool,
    ) -> Result<Vec<u8>, Stop> {
        let rest = self.rest();
        let ends_well = rest.get(..declared).is_some_and(stream::is_closed);
        let search = !ends_well && stream::starts_at(rest, 0) && self.may_search();
        let length = match search.then(|| stream::end(rest)).flatten() {
            Some(natural) if natural > declared || declared > rest.len() || !confirmed(declared) => natural,
            _ => declared.min(rest.len()),
        };
        Ok(self.take(name, length, Show::Data)?.to_vec())
    }

    /// Reads an image that may be bare samples of `raw` bytes.
    pub(crate) fn image_or_samples(
        &mut self,
        declared: usize,
        raw: Option<usize>,
        confirmed: impl Fn(usize) -> bool,
    ) -> Result<Vec<u8>, Stop> {
        let rest = self.rest();
        let bare = |raw| raw == declared || !stream::starts_at(rest, 0) && !confirmed(declared);
        match raw.filter(|&raw| (1..=rest.len()).contains(&raw) && bare(raw)) {
            Some(raw) => Ok(self.take("image data", raw, Show::Data)?.to_vec()),
            None => self.image("image data", declared, confirmed),
        }
    }

    /// Reads the representations of a record. `starts` tells whether one plainly begins with the given bytes, and
    /// `read` reads one and returns where it says that it ends.
    pub(crate) fn representations(
        &mut self,
        (count, declared_end): (usize, usize),
        starts: fn(&[u8]) -> bool,
        mut read: impl FnMut(&mut Self) -> Result<usize, Stop>,
    ) -> Result<(), Stop> {
        let mut number = 0;
        while starts(self.rest()) || number < count && (number == 0 || self.at < declared_end.min(self.end)) {
            number += 1;
            self.block = Block("representation", number);
            let next = read(self)?;
            if next > self.at && !starts(self.rest()) && self.bytes.get(next..self.end).is_some_and(starts) {
                self.at = next;
            }
        }
        Ok(())
    }
}
