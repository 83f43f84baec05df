//! Criterion benchmarks of our side of every row of `cargo xtask bench`.

use criterion::{Criterion, criterion_group, criterion_main};
use mc_benches::{Inputs, rows};

fn all_rows(criterion: &mut Criterion) {
    let tracked = rows().into_iter().filter(|row| row.tracked);
    for (name, build, case) in
        tracked.flat_map(|row| row.cases.iter().map(move |&case| (row.name, row.build, case)))
    {
        let inputs = Inputs { data: std::env::var_os("MARCHLAND_DATA").map(Into::into), case };
        // Built on first use, so that a filtered run skips the other rows' set-up.
        let mut contest = None;
        criterion.bench_function(format!("{name} {case}").trim_end(), |bencher| {
            let contest =
                contest.get_or_insert_with(|| build(&inputs).expect("the row's set-up works"));
            bencher
                .iter_custom(|runs| (0..runs).map(|_| contest.ours().expect("the row runs")).sum());
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(20);
    targets = all_rows
}
criterion_main!(benches);
