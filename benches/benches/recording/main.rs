//! Decoding whole recordings of generated cells.

mod lte;
mod nr;

criterion::criterion_group!(benches, nr::bench, lte::bench);
criterion::criterion_main!(benches);
