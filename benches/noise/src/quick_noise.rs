//! `quick-noise` as a peer: on its grid, or with a warp from its grid fed to its batches.

use noise_peers::Job;
use quick_noise::{Fbm, Grid, Perlin};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let job = Job::from_arguments()?;
    let [x, y, z] = job.dims;
    let grid = Grid::<3>::new(x, y, z);
    if job.warp_distance == 0.0 {
        return job.serve(|out| {
            grid.builder::<Fbm, Perlin>().octaves(4).frequency(job.period.recip()).fill(out);
        });
    }
    let mut pushes = [(); 3].map(|()| vec![0.0; x * y * z]);
    job.serve(|out| {
        use quick_noise::simd::SimdSliceIterExt;
        for (seed, push) in (1..).zip(&mut pushes) {
            let builder = grid.builder::<Fbm, Perlin>().seed(seed).octaves(1);
            builder.frequency(job.warp_period.recip()).fill(push);
        }
        let [x, y, z] = pushes.each_ref().map(|push| push.as_slice().simd_iter_static());
        let builder = grid.warp_builder::<Fbm, Perlin>(job.warp_distance, x, y, z);
        builder.octaves(4).frequency(job.period.recip()).fill(out);
    })
}
