//! A tensor as the file declares it, and its constant values.

use super::flatbuffer::Table;
use super::{Error, Result, nth, supported};
use crate::graph::{Shape, volume};
use crate::half::widen;

/// The most values in one tensor.
const MAX_VALUES: usize = 1 << 22;

const FLOAT32: u8 = 0;
const FLOAT16: u8 = 1;
const INT32: u8 = 2;

#[derive(Clone, Copy)]
pub(super) struct FileTensor<'a> {
    pub(super) shape: Shape,
    pub(super) rank: usize,
    kind: u8,
    data: &'a [u8],
    sparsity: Option<Table<'a>>,
}

impl<'a> FileTensor<'a> {
    pub(super) fn read(table: Table<'a>, buffers: &[Table<'a>]) -> Result<Self> {
        let dimensions = table.numbers(0)?;
        supported(dimensions.len() <= 4, "a tensor has more than four dimensions")?;
        let values = dimensions.iter().fold(1usize, |values, &dimension| values.saturating_mul(dimension));
        supported((1..=MAX_VALUES).contains(&values), "a tensor is empty or too large")?;
        let mut shape = [1; 4];
        shape[4 - dimensions.len()..].copy_from_slice(&dimensions);
        let data = nth(buffers, table.number(2)?)?.bytes(0)?;
        Ok(Self { shape, rank: dimensions.len(), kind: table.byte(1)?, data, sparsity: table.table(6)? })
    }

    /// An axis as operators name it, as an index into the four dimensions of `shape`.
    pub(super) fn axis(&self, axis: i32) -> Result<usize> {
        let from_end = if axis < 0 { -i64::from(axis) } else { self.rank as i64 - i64::from(axis) };
        (1..=4).contains(&from_end).then(|| 4 - from_end as usize).ok_or(Error::Malformed("an axis is out of range"))
    }

    pub(super) fn integers(&self) -> Result<Vec<i32>> {
        supported(self.kind == INT32 && !self.data.is_empty(), "a parameter is not a constant integer")?;
        Ok(self.data.as_chunks().0.iter().map(|&raw| i32::from_le_bytes(raw)).collect())
    }

    pub(super) fn floats(&self) -> Result<Vec<f32>> {
        let stored: Vec<f32> = match self.kind {
            FLOAT32 => self.data.as_chunks().0.iter().map(|&raw| f32::from_le_bytes(raw)).collect(),
            FLOAT16 => self.data.as_chunks().0.iter().map(|&raw| widen(u16::from_le_bytes(raw))).collect(),
            _ => return Err(Error::Unsupported("a tensor does not hold floats")),
        };
        match self.sparsity {
            Some(sparsity) => self.densify(&stored, sparsity),
            None if stored.len() == volume(self.shape) => Ok(stored),
            None => Err(Error::Malformed("a tensor is read before it has its values")),
        }
    }

    /// Spreads out a tensor whose last dimension is stored as compressed sparse rows.
    fn densify(&self, stored: &[f32], sparsity: Table) -> Result<Vec<f32>> {
        let dimensions = sparsity.tables(2)?;
        let formats = dimensions.iter().map(|dimension| dimension.byte(0)).collect::<Result<Vec<_>>>()?;
        supported(sparsity.numbers(0)? == [0, 1, 2, 3] && formats == [0, 0, 0, 1], "this kind of sparse tensor")?;
        let (bounds, columns) = (index_vector(dimensions[3], 2)?, index_vector(dimensions[3], 4)?);
        let mut dense = vec![0.0; volume(self.shape)];
        for (y, row) in dense.chunks_exact_mut(self.shape[3]).enumerate() {
            for entry in nth(&bounds, y)?..nth(&bounds, y + 1)? {
                let place = row.get_mut(nth(&columns, entry)?).ok_or(Error::Malformed("a column is out of range"))?;
                *place = nth(stored, entry)?;
            }
        }
        Ok(dense)
    }
}

/// A union of integer vectors: its type is in `field`, and its value in the next.
fn index_vector(dimension: Table, field: usize) -> Result<Vec<usize>> {
    match (dimension.byte(field)?, dimension.table(field + 1)?) {
        (1, Some(vector)) => vector.numbers(0),
        (2, Some(vector)) => Ok(vector.elements(0)?.iter().map(|&raw| u16::from_le_bytes(raw).into()).collect()),
        (3, Some(vector)) => Ok(vector.bytes(0)?.iter().map(|&index| index.into()).collect()),
        _ => Err(Error::Malformed("a sparse tensor lacks its indices")),
    }
}
