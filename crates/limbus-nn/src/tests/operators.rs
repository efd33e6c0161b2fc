//! Single operators and fused groups, at sizes that leave every kind of remainder.

use super::{assert_matches_reference, noise};
use crate::arrange::arrange;
use crate::bands;
use crate::fuse::fuse;
use crate::graph::{Activation, Binary, Filter, Graph, LineOp, Op, Shape, TensorId, Unary, volume};
use crate::in_place::share_residuals;
use crate::kernels::FEWEST_FUSED;

/// Below, at and between the vector widths, and beyond one panel.
const CHANNELS: [usize; 10] = [1, 3, 4, 7, 8, 16, 21, 42, 64, 97];

/// Builds a graph from its input to its output and checks it. Returns how many nodes are left after fusing.
#[track_caller]
fn check(shape: Shape, build: impl FnOnce(&mut Graph, TensorId) -> TensorId) -> usize {
    let mut graph = Graph::default();
    let input = graph.add_tensor(shape, None);
    graph.outputs = vec![build(&mut graph, input)];
    let values: Vec<_> = noise(volume(shape), 3).iter().map(|value| value * 4.0).collect();
    assert_matches_reference(&graph, &values, 1e-4);
    fuse(graph).nodes.len()
}

fn activations(channels: usize) -> [Activation; 4] {
    [Activation::None, Activation::Relu, Activation::Prelu(noise(channels, 4)), Activation::HardSwish]
}

fn filter(size: usize, stride: usize, depth: usize, channels: usize) -> Filter {
    let (weights, bias) = (noise(size * size * depth * channels, 5), noise(channels, 6));
    Filter { size, stride, weights, bias, activation: Activation::None }
}

fn pointwise(graph: &mut Graph, input: TensorId, channels: usize) -> TensorId {
    let [_, height, width, depth] = graph.shape(input);
    graph.add_node(Op::Conv(filter(1, 1, depth, channels)), &[input], [1, height, width, channels])
}

fn activated(graph: &mut Graph, input: TensorId, activation: Activation) -> TensorId {
    graph.add_node(Op::Activate(activation), &[input], graph.shape(input))
}

#[test]
fn conv() {
    for channels in CHANNELS {
        for (size, stride, depth) in [(1, 1, 1), (1, 1, 8), (1, 1, 19), (2, 2, 16), (2, 1, 5), (3, 2, 3), (5, 2, 3)] {
            for activation in activations(channels) {
                let nodes = check([1, 9, 13, depth], |graph, input| {
                    let shape = [1, (9 - size) / stride + 1, (13 - size) / stride + 1, channels];
                    let conv = graph.add_node(Op::Conv(filter(size, stride, depth, channels)), &[input], shape);
                    activated(graph, conv, activation)
                });
                assert_eq!(nodes, 1);
            }
        }
    }
}

#[test]
fn conv_with_a_padded_residual() {
    for (depth, channels) in [(3, 3), (3, 7), (16, 16), (16, 32), (24, 28), (36, 42), (88, 97)] {
        let nodes = check([1, 5, 11, depth], |graph, input| {
            let conv = pointwise(graph, input, channels);
            let padded = graph.add_node(Op::Pad { before: [0, 0] }, &[input], graph.shape(conv));
            let sum = graph.add_node(Op::Binary(Binary::Add, Activation::None), &[padded, conv], graph.shape(conv));
            activated(graph, sum, Activation::Prelu(noise(channels, 7)))
        });
        assert_eq!(nodes, 1);
    }
}

#[test]
fn a_result_with_two_readers_is_not_fused_away() {
    let nodes = check([1, 4, 4, 8], |graph, input| {
        let conv = pointwise(graph, input, 8);
        let relu = activated(graph, conv, Activation::Relu);
        graph.add_node(Op::Binary(Binary::Add, Activation::None), &[conv, relu], [1, 4, 4, 8])
    });
    assert_eq!(nodes, 3);
}

#[test]
fn depthwise_with_its_own_and_with_explicit_padding() {
    for (channels, width) in CHANNELS.into_iter().flat_map(|channels| [1, 2, 7, 19, 32].map(|width| (channels, width)))
    {
        for (size, stride) in [(3, 1), (3, 2), (5, 1), (5, 2)] {
            let shape = [1, 6usize.div_ceil(stride), usize::div_ceil(width, stride), channels];
            let depthwise = |before| Op::Depthwise { filter: filter(size, stride, 1, channels), before };
            check([1, 6, width, channels], |graph, input| graph.add_node(depthwise([0, 1]), &[input], shape));
            let nodes = check([1, 6, width, channels], |graph, input| {
                let padded_shape = [1, 6 + size - 1, width + size - 1, channels];
                let padded = graph.add_node(Op::Pad { before: [size / 2; 2] }, &[input], padded_shape);
                let filtered = graph.add_node(depthwise([0, 0]), &[padded], shape);
                activated(graph, filtered, Activation::Prelu(noise(channels, 8)))
            });
            assert_eq!(nodes, 1);
        }
    }
}

#[test]
fn sparse_blocks_run_in_lines() {
    let sparse = |graph: &mut Graph, input: TensorId, channels: usize| {
        let [_, height, width, depth] = graph.shape(input);
        let mut filter = filter(1, 1, depth, channels);
        filter.weights.iter_mut().filter(|weight| weight.abs() < 0.75).for_each(|weight| *weight = 0.0);
        graph.add_node(Op::Conv(filter), &[input], [1, height, width, channels])
    };
    for (width, channels, narrow) in [(48, 16, 4), (64, 8, 8), (50, 21, 16), (54, 97, 24), (96, 32, 8)] {
        for ((stride, before), activation) in [(1, 1), (2, 0), (2, 1), (1, 1)].into_iter().zip(activations(narrow)) {
            check([1, 8, width, channels], |graph, input| {
                let wide = sparse(graph, input, channels);
                let wide = graph.add_node(Op::Binary(Binary::Add, Activation::Relu), &[wide, input], graph.shape(wide));
                let narrowed = sparse(graph, wide, narrow);
                let depthwise = Op::Depthwise { filter: filter(3, stride, 1, narrow), before: [before; 2] };
                let filtered = graph.add_node(depthwise, &[narrowed], [1, 8 / stride, width / stride, narrow]);
                let output = activated(graph, filtered, activation);
                graph.outputs = vec![output];
                let in_lines = arrange(fuse(graph.clone()), 8).nodes.into_iter().map(|node| node.op);
                let expected = if narrow < FEWEST_FUSED { 4 } else { 5 };
                assert_eq!(in_lines.filter(|op| matches!(op, Op::Lines(_))).count(), expected);
                output
            });
        }
    }
}

#[test]
fn a_color_picture_goes_straight_into_lines_and_is_halved_there() {
    for (before, width, channels) in [(0, 128, 16), (1, 64, 8), (1, 192, 18)] {
        check([1, 12, width, 3], |graph, input| {
            let padded = graph.add_node(Op::Pad { before: [before; 2] }, &[input], [1, 13, width + 1, 3]);
            let first = graph.add_node(Op::Conv(filter(3, 2, 3, channels)), &[padded], [1, 6, width / 2, channels]);
            let first = activated(graph, first, Activation::HardSwish);
            let shape = [1, 3, width / 4, channels];
            let pooled = graph.add_node(Op::MaxPool, &[first], shape);
            let halved = graph.add_node(Op::Conv(filter(2, 2, channels, channels)), &[first], shape);
            let halved = activated(graph, halved, Activation::Relu);
            let output = graph.add_node(Op::Binary(Binary::Add, Activation::None), &[pooled, halved], shape);
            graph.outputs = vec![output];
            let ops: Vec<_> = arrange(fuse(graph.clone()), 8).nodes.into_iter().map(|node| node.op).collect();
            assert!(matches!(ops[0], Op::Lines(LineOp::ColorColumns { .. })));
            assert_eq!(ops.iter().any(|op| matches!(op, Op::Lines(LineOp::MaxPool))), channels <= 16);
            output
        });
    }
}

#[test]
fn large_pictures_go_through_in_bands() {
    for height in [70, 71, 128] {
        check([1, height, 64, 36], |graph, input| {
            let padded = graph.add_node(Op::Pad { before: [9, 1] }, &[input], [1, height + 22, 66, 36]);
            let shape = [1, height + 20, 64, 32];
            let conv = graph.add_node(Op::Conv(filter(3, 1, 36, 32)), &[padded], shape);
            let spread = graph.add_node(Op::Depthwise { filter: filter(5, 1, 1, 32), before: [2, 2] }, &[conv], shape);
            let gains = graph.add_tensor([1, 1, 1, 32], Some(noise(32, 2).iter().map(|gain| gain / 99.0).collect()));
            let scaled = graph.add_node(Op::Binary(Binary::Mul, Activation::None), &[spread, gains], shape);
            let sum = graph.add_node(Op::Binary(Binary::Add, Activation::None), &[scaled, conv], shape);
            let pooled = graph.add_node(Op::MaxPool, &[sum], [1, shape[1] / 2, 32, 32]);
            assert!(bands::order(graph).len() > 4 * graph.nodes.len());
            pooled
        });
    }
}

#[test]
fn a_doubled_picture_goes_through_in_bands_and_is_not_needed_for_its_mean() {
    for height in [35, 64] {
        check([1, height, 40, 32], |graph, input| {
            let shape = [1, 2 * height, 80, 32];
            let (add, count) = (Op::Binary(Binary::Add, Activation::None), 2 * height * 80);
            let doubled = graph.add_node(Op::Double { skipped: 0 }, &[input], shape);
            let other = graph.add_tensor(shape, Some(noise(volume(shape), 2)));
            let sum = graph.add_node(add.clone(), &[doubled, other], shape);
            let mean = graph.add_node(Op::Sum { count, stride: 32, scale: 1.0 / count as f32 }, &[sum], [1, 1, 1, 32]);
            let output = graph.add_node(add, &[doubled, mean], shape);
            graph.outputs = vec![output];
            let fused = fuse(graph.clone());
            assert!(bands::order(&fused).iter().filter(|band| fused.nodes[band.node].output == doubled).count() > 4);
            output
        });
    }
}

#[test]
fn a_residual_is_overwritten_only_once_nothing_else_needs_it() {
    for (height, is_read_again) in [(6, false), (6, true), (200, false), (200, true)] {
        check([1, height, 64, 16], |graph, input| {
            let (add, shape) = (Op::Binary(Binary::Add, Activation::None), graph.shape(input));
            let narrow = pointwise(graph, input, 4);
            let first = pointwise(graph, narrow, 16);
            let spread = graph.add_node(Op::Depthwise { filter: filter(3, 1, 1, 16), before: [1, 1] }, &[first], shape);
            let mixed = pointwise(graph, spread, 16);
            let sum = graph.add_node(add.clone(), &[mixed, first], shape);
            let output = if is_read_again { graph.add_node(add, &[sum, first], shape) } else { sum };
            graph.outputs = vec![output];
            let mut arranged = arrange(fuse(graph.clone()), 8);
            let bands = bands::order(&arranged);
            share_residuals(&mut arranged, &bands);
            // In bands, the next window still needs the last row.
            let is_in_place = arranged.nodes.iter().any(|node| node.inputs.contains(&node.output));
            assert_eq!(is_in_place, height == 6 && !is_read_again);
            output
        });
    }
}

#[test]
fn a_window_as_large_as_the_picture_with_weights_of_16_bits_and_of_more() {
    for (channels, step) in [(128, 1.0 / 64.0), (203, 1.0 / 64.0), (203, 0.01)] {
        for activation in activations(channels) {
            check([1, 2, 2, 5], |graph, input| {
                let mut filter = filter(2, 1, 5, channels);
                filter.weights.iter_mut().for_each(|weight| *weight = (*weight / step).round() * step);
                let conv = graph.add_node(Op::Conv(filter), &[input], [1, 1, 1, channels]);
                activated(graph, conv, activation)
            });
        }
    }
}

#[test]
fn pooling_resizing_and_padding() {
    for channels in CHANNELS {
        let shape = [1, 6, 10, channels];
        check(shape, |graph, input| graph.add_node(Op::MaxPool, &[input], [1, 3, 5, channels]));
        check(shape, |graph, input| graph.add_node(Op::Double { skipped: 0 }, &[input], [1, 12, 20, channels]));
        check(shape, |graph, input| graph.add_node(Op::Pad { before: [1, 2] }, &[input], [1, 9, 13, channels]));
        check(shape, |graph, input| graph.add_node(Op::Pad { before: [1, 2] }, &[input], [1, 7, 12, channels + 3]));
        check(shape, |graph, input| {
            let large = graph.add_node(Op::Double { skipped: 0 }, &[input], [1, 12, 20, channels]);
            pointwise(graph, large, 5)
        });
    }
}

#[test]
fn single_values() {
    for channels in CHANNELS {
        let shape = [1, 3, 5, channels];
        for activation in activations(channels) {
            check(shape, |graph, input| activated(graph, input, activation));
        }
        check(shape, |graph, input| graph.add_node(Op::Unary(Unary::Neg), &[input], shape));
        for op in [Unary::Sqrt, Unary::Rsqrt] {
            check(shape, |graph, input| {
                let square = graph.add_node(Op::Binary(Binary::Mul, Activation::None), &[input, input], shape);
                graph.add_node(Op::Unary(op), &[square], shape)
            });
        }
        for gain in [1.0, 100.0] {
            check(shape, |graph, input| {
                let gain = graph.add_tensor([1; 4], Some(vec![gain]));
                let logits = graph.add_node(Op::Binary(Binary::Mul, Activation::None), &[input, gain], shape);
                graph.add_node(Op::Unary(Unary::Logistic), &[logits], shape)
            });
        }
    }
}

#[test]
fn pairs_with_every_broadcast() {
    for channels in CHANNELS {
        let shape = [1, 3, 5, channels];
        let (by_pixel, by_channel) = ([1, 3, 5, 1], [1, 1, 1, channels]);
        let pairs = [(shape, shape), (shape, by_pixel), (shape, by_channel), ([1; 4], shape), (by_pixel, by_channel)];
        for op in [Binary::Add, Binary::Sub, Binary::Mul, Binary::Div, Binary::SquaredDifference] {
            for ((first, second), activation) in pairs.into_iter().zip(activations(channels).into_iter().cycle()) {
                check(first, |graph, input| {
                    let other = graph.add_tensor(second, Some(noise(volume(second), 9)));
                    graph.add_node(Op::Binary(op, activation), &[input, other], shape)
                });
            }
        }
    }
}

#[test]
fn sums_and_reordering() {
    for channels in CHANNELS {
        let shape = [1, 3, 37, channels];
        let sums =
            [(111, channels, [1, 1, 1, channels]), (37, channels, [1, 3, 1, channels]), (channels, 1, [1, 3, 37, 1])];
        for (count, stride, sums) in sums {
            check(shape, |graph, input| graph.add_node(Op::Sum { count, stride, scale: 0.25 }, &[input], sums));
        }
        let backward = (0..volume(shape) as u32).rev().collect();
        check(shape, |graph, input| {
            let reversed = graph.add_node(Op::Gather(backward), &[input], shape);
            graph.add_node(Op::Concat, &[input, reversed], [1, 6, 37, channels])
        });
    }
}
