//! Turns DINOv2-small's checkpoint into what the crate embeds: its first blocks in 8 bits, with all that is constant
//! folded into the matrices.

use safetensors::SafeTensors;

use crate::layout::{BLOCKS, GRID, HEAD_WIDTH, LARGEST, MATRICES, PANEL, PATCH, PATCH_SAMPLES, QUAD, TOKENS, WIDTH};

/// What the model expects of red, green and blue, on a scale of 0 to 1.
const MEANS: [f32; 3] = [0.485, 0.456, 0.406];
const DEVIATIONS: [f32; 3] = [0.229, 0.224, 0.225];
/// The checkpoint has positions for this many patches a side.
const TRAINED_GRID: usize = 37;

/// The bytes of `encoder.f32` and `encoder.i8`.
pub(crate) fn convert(checkpoint: &[u8]) -> Result<(Vec<u8>, Vec<u8>), String> {
    let model = Checkpoint(SafeTensors::deserialize(checkpoint).map_err(|error| error.to_string())?);
    let (mut floats, mut matrices) = (model.embedding()?, Vec::new());
    for block in 0..BLOCKS {
        for (layer, (inputs, _)) in model.block(block)?.iter().zip(MATRICES) {
            layer.quantize(inputs, &mut floats, &mut matrices);
        }
    }
    floats.extend(model.get("layernorm.weight")?);
    floats.extend(model.get("layernorm.bias")?);
    Ok((floats.iter().flat_map(|value| value.to_le_bytes()).collect(), matrices))
}

struct Checkpoint<'a>(SafeTensors<'a>);

/// One row of weights for each output.
struct Layer {
    weights: Vec<f32>,
    bias: Vec<f32>,
}

impl Checkpoint<'_> {
    fn get(&self, name: &str) -> Result<Vec<f32>, String> {
        let tensor = self.0.tensor(name).map_err(|error| format!("{name}: {error}"))?;
        Ok(tensor.data().as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect())
    }

    fn layer(&self, name: &str) -> Result<Layer, String> {
        Ok(Layer { weights: self.get(&format!("{name}.weight"))?, bias: self.get(&format!("{name}.bias"))? })
    }

    /// Weights that take a patch's interleaved samples from 0 to 255, then what each token starts from.
    fn embedding(&self) -> Result<Vec<f32>, String> {
        let area = PATCH * PATCH;
        let gains: Vec<f32> = (0..PATCH_SAMPLES).map(|at| 1.0 / 255.0 / DEVIATIONS[at / area]).collect();
        let shifts: Vec<f32> = (0..PATCH_SAMPLES).map(|at| -MEANS[at / area] / DEVIATIONS[at / area]).collect();
        let Layer { weights, bias } = self.layer("embeddings.patch_embeddings.projection")?.after(&gains, &shifts);
        let mut floats = Vec::with_capacity((PATCH_SAMPLES + TOKENS) * WIDTH);
        for sample in 0..PATCH_SAMPLES {
            floats.extend(weights.chunks(PATCH_SAMPLES).map(|row| row[sample % 3 * area + sample / 3]));
        }
        let positions = self.get("embeddings.position_embeddings")?;
        let (of_class, of_patches) = positions.split_at(WIDTH);
        for patch in 0..GRID * GRID {
            let mut start = bias.clone();
            for (y, down) in bicubic_taps(patch / GRID) {
                for (x, across) in bicubic_taps(patch % GRID) {
                    let trained = &of_patches[(y * TRAINED_GRID + x) * WIDTH..];
                    start.iter_mut().zip(trained).for_each(|(sum, value)| *sum += down * across * value);
                }
            }
            floats.extend(start);
        }
        floats.extend(self.get("embeddings.cls_token")?.iter().zip(of_class).map(|(token, position)| token + position));
        Ok(floats)
    }

    fn block(&self, block: usize) -> Result<[Layer; 4], String> {
        let layer = |name: &str| self.layer(&format!("encoder.layer.{block}.{name}"));
        let scale = |nth: u8| self.get(&format!("encoder.layer.{block}.layer_scale{nth}.lambda1"));
        // The softmax is taken in base 2.
        let softness = std::f32::consts::LOG2_E / (HEAD_WIDTH as f32).sqrt();
        let mut attention = layer("attention.attention.query")?.times(&[softness; WIDTH]);
        for part in [layer("attention.attention.key")?, layer("attention.attention.value")?] {
            attention.weights.extend(part.weights);
            attention.bias.extend(part.bias);
        }
        let (first_norm, second_norm) = (layer("norm1")?, layer("norm2")?);
        Ok([
            attention.after(&first_norm.weights, &first_norm.bias),
            layer("attention.output.dense")?.times(&scale(1)?),
            layer("mlp.fc1")?.after(&second_norm.weights, &second_norm.bias),
            layer("mlp.fc2")?.times(&scale(2)?),
        ])
    }
}

impl Layer {
    /// Takes in a gain and a shift of each input.
    fn after(mut self, gains: &[f32], shifts: &[f32]) -> Self {
        for (row, bias) in self.weights.chunks_mut(gains.len()).zip(&mut self.bias) {
            for input in 0..row.len() {
                *bias += row[input] * shifts[input];
                row[input] *= gains[input];
            }
        }
        self
    }

    /// Takes in a gain of each output.
    fn times(mut self, gains: &[f32]) -> Self {
        let inputs = self.weights.len() / gains.len();
        for ((row, bias), gain) in self.weights.chunks_mut(inputs).zip(&mut self.bias).zip(gains) {
            *bias *= gain;
            row.iter_mut().for_each(|weight| *weight *= gain);
        }
        self
    }

    /// Appends each output's step, its bias and the sum of its whole weights, and the weights in panels.
    fn quantize(&self, inputs: usize, floats: &mut Vec<f32>, matrices: &mut Vec<u8>) {
        let start = matrices.len();
        matrices.resize(start + self.weights.len(), 0);
        let (mut steps, mut sums) = (Vec::new(), Vec::new());
        for (output, row) in self.weights.chunks(inputs).enumerate() {
            let step = row.iter().fold(f32::MIN_POSITIVE, |most, weight| most.max(weight.abs())) / LARGEST;
            let column = start + output / PANEL * PANEL * inputs + output % PANEL * QUAD;
            let mut sum = 0.0;
            for (input, weight) in row.iter().enumerate() {
                let whole = (weight / step).round();
                sum += whole;
                matrices[column + input / QUAD * QUAD * PANEL + input % QUAD] = (whole as i8).cast_unsigned();
            }
            steps.push(step);
            sums.push(sum);
        }
        floats.extend([&steps, &self.bias, &sums].into_iter().flatten());
    }
}

/// The trained positions around one of ours, weighted as the model's authors resize them.
fn bicubic_taps(position: usize) -> [(usize, f32); 4] {
    const SHARPNESS: f32 = -0.75;
    let center = (position as f32 + 0.5) * TRAINED_GRID as f32 / (GRID as f32 + 0.1) - 0.5;
    [-1.0, 0.0, 1.0, 2.0].map(|offset| {
        let at = center.floor() + offset;
        let weight = match (at - center).abs() {
            t if t <= 1.0 => ((SHARPNESS + 2.0) * t - (SHARPNESS + 3.0)) * t * t + 1.0,
            t => SHARPNESS * (((t - 5.0) * t + 8.0) * t - 4.0),
        };
        ((at as usize).min(TRAINED_GRID - 1), weight)
    })
}
