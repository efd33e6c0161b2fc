//! Reads 224×224 RGB pictures from standard input, and writes each one's features as little-endian 32-bit floats.
//! The fitting program in `fit/` gets its features this way, so that they are exactly those that the station sees.

use std::io::{self, ErrorKind, Read, Write};

use limbus_nn::Encoder;

fn main() -> io::Result<()> {
    let mut encoder = Encoder::new();
    let mut pixels = vec![[0; 3]; Encoder::SIDE * Encoder::SIDE];
    let mut output = io::stdout().lock();
    loop {
        match io::stdin().read_exact(pixels.as_flattened_mut()) {
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => return Ok(()),
            read => read?,
        }
        let features: Vec<[u8; 4]> = encoder.describe(&pixels).iter().map(|value| value.to_le_bytes()).collect();
        output.write_all(features.as_flattened())?;
        output.flush()?;
    }
}
