use super::Wire;
use crate::{Error, Format, MAX_RECORD_BYTES};

pub(crate) struct Writer {
    format: Format,
    bytes: Vec<u8>,
}

impl Writer {
    /// Writes a 19794 record: its identifier, version and length, and then `body`.
    pub(crate) fn record(
        format: Format,
        version: [u8; 4],
        body: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<Vec<u8>, Error> {
        let mut w = Self { format, bytes: Vec::new() };
        w.bytes(if format.is_face() { b"FAC\0" } else { b"IIR\0" }).bytes(&version);
        w.measured_from(0, body)?;
        Ok(w.bytes)
    }

    pub(crate) fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.bytes.extend_from_slice(bytes);
        self
    }

    pub(crate) fn put<T: Wire>(&mut self, value: T) -> &mut Self {
        self.bytes(&value.to_wire().to_be_bytes()[4 - T::SIZE..])
    }

    pub(crate) fn put_all<T: Wire>(&mut self, values: impl IntoIterator<Item = T>) -> &mut Self {
        values.into_iter().fold(self, Self::put)
    }

    pub(crate) fn count<T: Wire + TryFrom<usize>>(&mut self, count: usize, what: &str) -> Result<&mut Self, Error> {
        let count = T::try_from(count).map_err(|_| self.refuse(format!("{count} {what} are too many")))?;
        Ok(self.put(count))
    }

    pub(crate) fn image(&mut self, data: &[u8]) -> Result<(), Error> {
        self.count::<u32>(data.len(), "bytes")?.bytes(data);
        Ok(())
    }

    pub(crate) fn refuse(&self, cause: impl Into<String>) -> Error {
        Error::cannot_hold(self.format, cause)
    }

    /// Writes a length that counts itself, and then `body`.
    pub(crate) fn measured(&mut self, body: impl FnOnce(&mut Self) -> Result<(), Error>) -> Result<(), Error> {
        self.measured_from(self.bytes.len(), body)
    }

    fn measured_from(&mut self, start: usize, body: impl FnOnce(&mut Self) -> Result<(), Error>) -> Result<(), Error> {
        let slot = self.bytes.len();
        body(self.put(0u32))?;
        if self.bytes.len() > MAX_RECORD_BYTES {
            return Err(Error::TooLarge);
        }
        let length = (self.bytes.len() - start) as u32;
        self.bytes[slot..slot + 4].copy_from_slice(&length.to_be_bytes());
        Ok(())
    }
}
