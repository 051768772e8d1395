//! Criterion benchmarks of the XML codec, the signatures and the store, without a network.
#![allow(missing_docs)]

use criterion::{Criterion, criterion_group, criterion_main};

fn parts(criterion: &mut Criterion) {
    for (name, mut work) in localoss::internals::benchmarks() {
        criterion.bench_function(name, |bencher| bencher.iter(&mut work));
    }
}

criterion_group!(benches, parts);
criterion_main!(benches);
