//! Turns each of the file's operators into nodes of the graph.

use super::flatbuffer::Table;
use super::{Call, Error, Importer, Result, fits, nth, supported};
use crate::graph::{Activation, Binary, Op, TensorId, Unary, volume};

const DEQUANTIZE: usize = 6;
const DENSIFY: usize = 124;

impl<'a> Importer<'a> {
    pub(super) fn import(&mut self, operator: Table<'a>, code: Table<'a>) -> Result<()> {
        let [output] = operator.numbers(2)?[..] else { return Err(Error::Unsupported("not exactly one result")) };
        let shape = nth(&self.tensors, output)?.shape;
        if self.ids[output].is_some() {
            return Err(Error::Malformed("a tensor is written twice"));
        }
        let call = &Call { inputs: operator.numbers(1)?, options: operator.table(4)?, shape };
        let result = match code.number(3)?.max(code.byte(0)?.into()) {
            // Constants are widened and spread out when they are read.
            DEQUANTIZE | DENSIFY => {
                let constant = self.declared(call, 0)?;
                self.tensors[output] = constant;
                return fits(constant.shape == shape);
            }
            0 => self.binary(call, Binary::Add),
            1 => self.average_pool(call),
            2 => self.concatenation(call),
            3 => self.conv(call),
            4 => self.depthwise(call),
            5 => self.depth_to_space(call),
            14 => self.same_shape(call, Op::Unary(Unary::Logistic)),
            17 => self.max_pool(call),
            18 => self.binary(call, Binary::Mul),
            19 => self.same_shape(call, Op::Activate(Activation::Relu)),
            22 => self.reshape(call),
            23 => self.resize(call),
            32 if code.bytes(1)? == b"Convolution2DTransposeBias" => self.transposed_conv(call, operator.bytes(5)?),
            34 => self.pad(call),
            39 => self.transpose(call),
            40 => self.reduce(call, true),
            41 => self.binary(call, Binary::Sub),
            42 => self.binary(call, Binary::Div),
            45 => self.strided_slice(call),
            54 => self.prelu(call),
            59 => self.same_shape(call, Op::Unary(Unary::Neg)),
            74 => self.reduce(call, false),
            75 => self.same_shape(call, Op::Unary(Unary::Sqrt)),
            76 => self.same_shape(call, Op::Unary(Unary::Rsqrt)),
            99 => self.binary(call, Binary::SquaredDifference),
            117 => self.same_shape(call, Op::Activate(Activation::HardSwish)),
            other => Err(Error::UnknownOperator(other)),
        };
        self.ids[output] = Some(result?);
        Ok(())
    }

    fn same_shape(&mut self, call: &Call, op: Op) -> Result<TensorId> {
        let (input, shape) = self.input(call, 0)?;
        self.finish(call, op, &[input], shape)
    }

    fn prelu(&mut self, call: &Call) -> Result<TensorId> {
        let slopes = self.declared(call, 1)?;
        supported(slopes.shape == [1, 1, 1, call.shape[3]], "slopes that are not by channel")?;
        self.same_shape(call, Op::Activate(Activation::Prelu(slopes.floats()?)))
    }

    fn binary(&mut self, call: &Call, op: Binary) -> Result<TensorId> {
        let ((a, a_shape), (b, b_shape)) = (self.input(call, 0)?, self.input(call, 1)?);
        let shape = std::array::from_fn(|axis| a_shape[axis].max(b_shape[axis]));
        for operand in [a_shape, b_shape] {
            let pixels_fit = operand[..3] == shape[..3] || operand[..3] == [1; 3];
            supported(pixels_fit && (operand[3] == shape[3] || operand[3] == 1), "this kind of broadcast")?;
        }
        let activation = call.options.map_or(Ok(Activation::None), |options| activation(options, 0))?;
        self.finish(call, Op::Binary(op, activation), &[a, b], shape)
    }

    fn reduce(&mut self, call: &Call, is_mean: bool) -> Result<TensorId> {
        let (input, mut shape) = self.input(call, 0)?;
        let [axis] = self.declared(call, 1)?.integers()?[..] else {
            return Err(Error::Unsupported("a sum over several axes"));
        };
        let axis = self.declared(call, 0)?.axis(axis)?;
        let count = std::mem::replace(&mut shape[axis], 1);
        let scale = if is_mean { 1.0 / count as f32 } else { 1.0 };
        self.finish(call, Op::Sum { count, stride: shape[axis..].iter().product(), scale }, &[input], shape)
    }

    fn average_pool(&mut self, call: &Call) -> Result<TensorId> {
        let (input, [_, height, width, channels]) = self.picture(call)?;
        let options = call.options()?;
        let is_global = [options.number(4)?, options.number(3)?] == [height, width];
        supported(is_global && options.byte(0)? == 1 && options.byte(5)? == 0, "this kind of average pool")?;
        let count = height * width;
        self.finish(call, Op::Sum { count, stride: channels, scale: 1.0 / count as f32 }, &[input], [1, 1, 1, channels])
    }

    fn max_pool(&mut self, call: &Call) -> Result<TensorId> {
        let (input, [_, height, width, channels]) = self.picture(call)?;
        let options = call.options()?;
        let halves = (1..=4).all(|field| options.number(field) == Ok(2)) && height % 2 == 0 && width % 2 == 0;
        supported(halves && options.byte(5)? == 0, "this kind of max pool")?;
        self.finish(call, Op::MaxPool, &[input], [1, height / 2, width / 2, channels])
    }

    fn resize(&mut self, call: &Call) -> Result<TensorId> {
        let (input, shape) = self.picture(call)?;
        let options = call.options()?;
        supported([options.byte(2)?, options.byte(3)?] == [0, 1], "resizing without half-pixel centers")?;
        supported(call.shape[1..3] == [2 * shape[1], 2 * shape[2]], "resizing other than doubling")?;
        self.finish(call, Op::Double { skipped: 0 }, &[input], [1, call.shape[1], call.shape[2], shape[3]])
    }

    fn pad(&mut self, call: &Call) -> Result<TensorId> {
        let (input, [_, height, width, channels]) = self.picture(call)?;
        let amounts: Vec<_> = self.declared(call, 1)?.integers()?.into_iter().map(u16::try_from).collect();
        let [Ok(0), Ok(0), Ok(top), Ok(bottom), Ok(left), Ok(right), Ok(0), Ok(extra)] = amounts[..] else {
            return Err(Error::Unsupported("this kind of padding"));
        };
        let [top, bottom, left, right, extra] = [top, bottom, left, right, extra].map(usize::from);
        let shape = [1, top + height + bottom, left + width + right, channels + extra];
        self.finish(call, Op::Pad { before: [top, left] }, &[input], shape)
    }

    fn reshape(&mut self, call: &Call) -> Result<TensorId> {
        let (input, shape) = self.input(call, 0)?;
        fits(volume(shape) == volume(call.shape))?;
        self.finish(call, Op::Concat, &[input], call.shape)
    }

    fn concatenation(&mut self, call: &Call) -> Result<TensorId> {
        let ((a, mut shape), (b, b_shape)) = (self.input(call, 0)?, self.input(call, 1)?);
        let options = call.options()?;
        let axis = self.declared(call, 0)?.axis(options.number(0)? as i32)?;
        let is_outermost = shape[..axis].iter().all(|&dimension| dimension == 1);
        supported(call.inputs.len() == 2 && is_outermost && options.byte(1)? == 0, "this kind of concatenation")?;
        fits((0..4).all(|other| other == axis || shape[other] == b_shape[other]))?;
        shape[axis] += b_shape[axis];
        self.finish(call, Op::Concat, &[a, b], shape)
    }
}

pub(super) fn activation(options: Table, field: usize) -> Result<Activation> {
    match options.byte(field)? {
        0 => Ok(Activation::None),
        1 => Ok(Activation::Relu),
        _ => Err(Error::Unsupported("this fused activation")),
    }
}
