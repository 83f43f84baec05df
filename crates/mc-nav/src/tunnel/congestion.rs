//! A toll that keeps the search from flooding.
//!
//! The guide knows nothing of turns or of the ramp that a tunnel begins with, so the true cost has humps that it
//! does not show. Before it climbs one, A* would visit every state that is cheaper, and walking is so cheap beside
//! digging that those cover the countryside. So states are put in bands by their estimates, and the more a band
//! has been searched, the more its new states are taken to cost.

const BANDS: usize = 128;
/// How many bands the first estimate spans.
const BANDS_TO_START: f64 = 48.0;
/// The toll for each unit of effort in a band, and the highest, as shares of the first estimate.
const RATE: f64 = 2.5e-5;
const MOST: f64 = 0.4;

#[derive(Debug)]
pub(super) struct Congestion {
    first_estimate: f64,
    efforts: [usize; BANDS],
}

impl Congestion {
    pub(super) fn new(first_estimate: f64) -> Self {
        Self { first_estimate, efforts: [0; BANDS] }
    }

    fn band(&self, estimate: f64) -> usize {
        ((estimate / self.first_estimate * BANDS_TO_START) as usize).min(BANDS - 1)
    }

    pub(super) fn add(&mut self, estimate: f64, effort: usize) {
        self.efforts[self.band(estimate)] += effort;
    }

    pub(super) fn toll(&self, estimate: f64) -> f64 {
        self.first_estimate * (RATE * self.efforts[self.band(estimate)] as f64).min(MOST)
    }
}
