//! One run of each model on one thread. The time does not depend on the picture.

use limbus_nn::{Encoder, Model, Session};

fn main() {
    eprintln!("instruction set: {}", limbus_nn::instruction_set());
    divan::main();
}

#[divan::bench(args = Model::ALL)]
fn run(bencher: divan::Bencher, model: &Model) {
    let mut session = Session::new(*model);
    for (index, value) in session.input().iter_mut().enumerate() {
        *value = (index * 37 % 101) as f32 / 101.0;
    }
    bencher.bench_local(|| session.run());
}

#[divan::bench(sample_count = 30)]
fn encoder(bencher: divan::Bencher) {
    let mut encoder = Encoder::new();
    let pixels: Vec<[u8; 3]> = (0..Encoder::SIDE * Encoder::SIDE).map(|index| [(index * 37 % 251) as u8; 3]).collect();
    bencher.bench_local(|| encoder.describe(&pixels)[0]);
}
