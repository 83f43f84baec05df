//! Thinning the search where it floods.
//!
//! The guide knows nothing of turns, so the true cost has humps that it does not show. Before it climbs one, A*
//! visits every state that is cheaper, and each node of the lattice once for every heading. So states are put in
//! bands by their estimates. Once a band is crowded, each of its nodes is expanded only for the first heading that
//! reaches it, as in Hybrid A* (D. Dolgov and others, 2008). The others wait until nothing else is left.

use glam::IVec3;

use super::bricks::Numbers;

const BANDS: usize = 128;
/// How many bands the start's estimate spans.
const BANDS_TO_START: f64 = 48.0;
/// A band is crowded once this many of its states on the lattice have been expanded.
const CROWD: u32 = 250;

#[derive(Debug)]
pub(super) struct Congestion {
    expanded: [u32; BANDS],
    visits: Numbers,
}

impl Congestion {
    pub(super) fn new() -> Self {
        Self { expanded: [0; BANDS], visits: Numbers::default() }
    }

    /// Whether to expand a state now, whose estimate is this `share` of the start's. If so, that is counted.
    pub(super) fn admits(&mut self, node: IVec3, share: f64) -> bool {
        let expanded = &mut self.expanded[((share * BANDS_TO_START) as usize).min(BANDS - 1)];
        let admits = std::mem::replace(self.visits.at(node), 1) == 0 || *expanded < CROWD;
        *expanded += u32::from(admits);
        admits
    }
}
