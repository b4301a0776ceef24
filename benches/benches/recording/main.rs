//! Decoding whole recordings of generated cells, and searching one that has none.

mod lte;
mod noise;
mod nr;

criterion::criterion_group!(benches, nr::bench, lte::bench, noise::bench);
criterion::criterion_main!(benches);
