//! Each operator as its definition reads: one output value at a time, in double precision.

use crate::graph::{Activation, Binary, Graph, Op, Shape, Unary, volume};

#[derive(Clone, Copy)]
struct View<'a> {
    shape: Shape,
    values: &'a [f32],
}

impl View<'_> {
    /// Zero outside the picture.
    fn at(self, y: usize, x: usize, channel: usize) -> f64 {
        let [_, height, width, channels] = self.shape;
        let is_inside = y < height && x < width && channel < channels;
        if is_inside { self.values[(y * width + x) * channels + channel].into() } else { 0.0 }
    }

    fn broadcast(self, y: usize, x: usize, channel: usize) -> f64 {
        self.at(y % self.shape[1], x % self.shape[2], channel % self.shape[3])
    }
}

pub(super) fn run(graph: &Graph, input: &[f32]) -> Vec<Vec<f32>> {
    let mut values: Vec<_> = graph.tensors.iter().map(|tensor| tensor.constant.clone().unwrap_or_default()).collect();
    values[graph.input] = input.to_vec();
    for node in &graph.nodes {
        let inputs: Vec<_> =
            node.inputs.iter().map(|&id| View { shape: graph.shape(id), values: &values[id] }).collect();
        let shape = graph.shape(node.output);
        values[node.output] = (0..volume(shape)).map(|index| value(&node.op, &inputs, shape, index) as f32).collect();
    }
    graph.outputs.iter().map(|&id| values[id].clone()).collect()
}

fn value(op: &Op, inputs: &[View], shape: Shape, index: usize) -> f64 {
    let (y, x, c) = (index / shape[3] / shape[2], index / shape[3] % shape[2], index % shape[3]);
    let input = inputs[0];
    let window = |size: usize| (0..size).flat_map(move |ky| (0..size).map(move |kx| (ky, kx)));
    match op {
        Op::Conv(filter) => {
            let mut weights = filter.weights[c * filter.size * filter.size * input.shape[3]..].iter();
            let mut sum = f64::from(filter.bias[c]);
            for (ky, kx) in window(filter.size) {
                for (channel, &weight) in (0..input.shape[3]).zip(&mut weights) {
                    sum += f64::from(weight) * input.at(y * filter.stride + ky, x * filter.stride + kx, channel);
                }
            }
            activate(&filter.activation, c, sum)
        }
        Op::Depthwise { filter, before: [top, left] } => {
            let products = window(filter.size).map(|(ky, kx)| {
                let (y, x) =
                    ((y * filter.stride + ky).wrapping_sub(*top), (x * filter.stride + kx).wrapping_sub(*left));
                f64::from(filter.weights[(ky * filter.size + kx) * shape[3] + c]) * input.at(y, x, c)
            });
            activate(&filter.activation, c, f64::from(filter.bias[c]) + products.sum::<f64>())
        }
        Op::MaxPool => window(2).map(|(ky, kx)| input.at(2 * y + ky, 2 * x + kx, c)).fold(f64::MIN, f64::max),
        Op::Double { .. } => {
            let [y, x] = [(y, 1), (x, 2)].map(|(at, axis)| {
                let (from, to) = (input.shape[axis] as f64, shape[axis] as f64);
                ((at as f64 + 0.5) * from / to - 0.5).clamp(0.0, from - 1.0)
            });
            let neighbors = window(2).map(|(dy, dx)| (y as usize + dy, x as usize + dx));
            neighbors
                .map(|(ny, nx)| (1.0 - (y - ny as f64).abs()) * (1.0 - (x - nx as f64).abs()) * input.at(ny, nx, c))
                .sum()
        }
        Op::Pad { before: [top, left] } => input.at(y.wrapping_sub(*top), x.wrapping_sub(*left), c),
        Op::Activate(activation) => activate(activation, c, input.at(y, x, c)),
        Op::Unary(Unary::Logistic) => 1.0 / (1.0 + (-input.at(y, x, c)).exp()),
        Op::Unary(Unary::Neg) => -input.at(y, x, c),
        Op::Unary(Unary::Sqrt) => input.at(y, x, c).sqrt(),
        Op::Unary(Unary::Rsqrt) => input.at(y, x, c).powf(-0.5),
        Op::Binary(op, activation) => {
            let (a, b) = (input.broadcast(y, x, c), inputs[1].broadcast(y, x, c));
            let result = match op {
                Binary::Add => a + b,
                Binary::Sub => a - b,
                Binary::Mul => a * b,
                Binary::Div => a / b,
                Binary::SquaredDifference => (a - b).powi(2),
            };
            activate(activation, c, result)
        }
        Op::Sum { count, stride, scale } => {
            let first = index / stride * count * stride + index % stride;
            (0..*count).map(|nth| f64::from(input.values[first + nth * stride])).sum::<f64>() * f64::from(*scale)
        }
        Op::Gather(indices) => input.values[indices[index] as usize].into(),
        Op::Lines(_) => unreachable!("only a plan has lines"),
        Op::Concat => {
            input.values.get(index).unwrap_or_else(|| &inputs[1].values[index - input.values.len()]).to_owned().into()
        }
    }
}

fn activate(activation: &Activation, channel: usize, x: f64) -> f64 {
    match activation {
        Activation::None => x,
        Activation::Relu => x.max(0.0),
        Activation::Prelu(slopes) if x < 0.0 => x * f64::from(slopes[channel]),
        Activation::Prelu(_) => x,
        Activation::HardSwish => x * (x + 3.0).clamp(0.0, 6.0) / 6.0,
    }
}
