//! FastNoise2 as a peer, at the widest SIMD that it finds.

use fastnoise2::generator::prelude::*;
use noise_peers::Job;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let job = Job::from_arguments()?;
    let fbm = perlin().fbm(0.5, 0.0, 4, 2.0);
    // Its warp is measured in periods of the noise.
    let node = if job.warp_distance == 0.0 {
        fbm.build()
    } else {
        fbm.domain_warp_gradient(job.warp_distance / job.period, job.period / job.warp_period)
            .build()
    };
    let [x, y, z] = job.dims.map(|side| side as i32);
    job.serve(|out| _ = node.gen_uniform_grid_3d(out, 0, 0, 0, x, y, z, job.period.recip(), 0))
}
