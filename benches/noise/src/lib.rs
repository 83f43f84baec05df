//! What the peers of the noise rows share. Each samples four octaves of Perlin fBm over a box.
//!
//! Arguments: the box's three sides, the noise's period, the warp's distance (0 for none) and period, and how
//! many runs to time together. Each byte of input is answered with a line: the seconds for one run, and the samples' roughness.

mod roughness;

use std::error::Error;
use std::io::Read;
use std::time::Instant;

use roughness::roughness;

pub struct Job {
    pub dims: [usize; 3],
    pub period: f32,
    pub warp_distance: f32,
    pub warp_period: f32,
    runs: u32,
}

impl Job {
    pub fn from_arguments() -> Result<Self, Box<dyn Error>> {
        let arguments: Vec<f32> =
            std::env::args().skip(1).map(|word| word.parse()).collect::<Result<_, _>>()?;
        let [x, y, z, period, warp_distance, warp_period, runs] = arguments[..] else {
            return Err("seven numbers are needed".into());
        };
        let dims = [x, y, z].map(|side| side as usize);
        Ok(Self { dims, period, warp_distance, warp_period, runs: runs as u32 })
    }

    /// Answers until the input ends, with `fill` writing to a buffer that starts on a cache line.
    pub fn serve(&self, mut fill: impl FnMut(&mut [f32])) -> Result<(), Box<dyn Error>> {
        let len: usize = self.dims.iter().product();
        let mut storage = vec![0.0_f32; len + 15];
        let start = storage.as_ptr().align_offset(64);
        let values = &mut storage[start..start + len];
        for byte in std::io::stdin().lock().bytes() {
            byte?;
            let start = Instant::now();
            (0..self.runs).for_each(|_| fill(std::hint::black_box(values)));
            let time = start.elapsed() / self.runs;
            println!("{} {}", time.as_secs_f64(), roughness(values, self.dims[0]));
        }
        Ok(())
    }
}
