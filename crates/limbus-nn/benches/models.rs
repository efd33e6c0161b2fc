//! One run of each model on one thread. The time does not depend on the picture.

use limbus_nn::{Model, Session};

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
