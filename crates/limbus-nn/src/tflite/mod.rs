//! Reads a TensorFlow Lite file into a [`Graph`]. Field numbers are those of its schema, version 3.
//!
//! Only what the built-in models use is supported. All else is refused, and so is any shape that does not fit its
//! operator, which lets the kernels trust their graph.

mod filters;
mod flatbuffer;
mod operators;
mod reorder;
mod tensor;

use flatbuffer::Table;
use tensor::FileTensor;

use crate::graph::{Graph, Op, Shape, TensorId, volume};

/// The most values that all of a model's tensors may hold together.
const MAX_TOTAL_VALUES: usize = 1 << 26;

#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum Error {
    #[error("malformed model: {0}")]
    Malformed(&'static str),
    #[error("unsupported model: {0}")]
    Unsupported(&'static str),
    #[error("unsupported model: operator {0}")]
    UnknownOperator(usize),
}

type Result<T> = std::result::Result<T, Error>;

fn supported(condition: bool, otherwise: &'static str) -> Result<()> {
    if condition { Ok(()) } else { Err(Error::Unsupported(otherwise)) }
}

fn fits(condition: bool) -> Result<()> {
    if condition { Ok(()) } else { Err(Error::Malformed("a shape does not fit its operator")) }
}

fn nth<T: Copy>(items: &[T], index: usize) -> Result<T> {
    items.get(index).copied().ok_or(Error::Malformed("an index is out of range"))
}

pub(crate) fn parse(file: &[u8]) -> Result<Graph> {
    if file.get(4..8) != Some(b"TFL3") {
        return Err(Error::Malformed("not a TensorFlow Lite file"));
    }
    let model = Table::root(file)?;
    let (codes, subgraph, buffers) = (model.tables(1)?, nth(&model.tables(2)?, 0)?, model.tables(4)?);
    let tensors = subgraph.tables(0)?.into_iter().map(|table| FileTensor::read(table, &buffers));
    let tensors = tensors.collect::<Result<Vec<_>>>()?;
    let total = tensors.iter().fold(0usize, |total, tensor| total.saturating_add(volume(tensor.shape)));
    supported(total <= MAX_TOTAL_VALUES, "the tensors are too large")?;

    let mut importer = Importer { graph: Graph::default(), ids: vec![None; tensors.len()], tensors };
    let [input] = subgraph.numbers(1)?[..] else { return Err(Error::Unsupported("not exactly one input")) };
    importer.graph.input = importer.graph.add_tensor(nth(&importer.tensors, input)?.shape, None);
    importer.ids[input] = Some(importer.graph.input);
    for operator in subgraph.tables(3)? {
        importer.import(operator, nth(&codes, operator.number(0)?)?)?;
    }
    for output in subgraph.numbers(2)? {
        let id = importer.value(output)?;
        importer.graph.outputs.push(id);
    }
    Ok(importer.graph)
}

struct Importer<'a> {
    graph: Graph,
    tensors: Vec<FileTensor<'a>>,
    /// For each of the file's tensors, its place in the graph once it has one.
    ids: Vec<Option<TensorId>>,
}

/// One use of an operator in the file.
struct Call<'a> {
    inputs: Vec<usize>,
    options: Option<Table<'a>>,
    /// The shape that the file declares for the result.
    shape: Shape,
}

impl<'a> Call<'a> {
    fn options(&self) -> Result<Table<'a>> {
        self.options.ok_or(Error::Malformed("an operator lacks its options"))
    }
}

impl<'a> Importer<'a> {
    /// The graph's tensor for one of the file's, which must be a constant or computed already.
    fn value(&mut self, index: usize) -> Result<TensorId> {
        if let Some(id) = nth(&self.ids, index)? {
            return Ok(id);
        }
        let tensor = self.tensors[index];
        let id = self.graph.add_tensor(tensor.shape, Some(tensor.floats()?));
        self.ids[index] = Some(id);
        Ok(id)
    }

    fn input(&mut self, call: &Call, position: usize) -> Result<(TensorId, Shape)> {
        let id = self.value(nth(&call.inputs, position)?)?;
        Ok((id, self.graph.shape(id)))
    }

    fn declared(&self, call: &Call, position: usize) -> Result<FileTensor<'a>> {
        nth(&self.tensors, nth(&call.inputs, position)?)
    }

    /// Adds the call's last node, provided that it yields the shape that the file declares.
    fn finish(&mut self, call: &Call, op: Op, inputs: &[TensorId], shape: Shape) -> Result<TensorId> {
        fits(shape == call.shape)?;
        Ok(self.graph.add_node(op, inputs, shape))
    }
}
