//! Found links as users see them.

use glam::DVec3;

use super::Flight;
use crate::navmesh::{Bridge, NavMesh};

/// A jump, a drop or a climb that a navmesh has found, from a stretch of one region to a stretch of another. It is
/// one-way: where there is a way back, that is another link.
///
/// ```
/// # use mc_texnav::*;
/// let mut level = Level::new();
/// for x in [0.0, 12.0] {
///     level.add_polygon(&[[x, 0.0, 0.0], [x, 0.0, 40.0], [x + 10.0, 0.0, 40.0], [x + 10.0, 0.0, 0.0]], "grass")?;
/// }
/// let mesh = NavMesh::build(&level, Rules::built_in(), NavMeshSettings::new().max_jump(2.5))?;
/// assert_eq!(mesh.found_links().count(), 2);
///
/// let path = mesh.find_path(&mesh.filter(["walk", "jump"])?, [5.0, 0.0, 30.0], [17.0, 0.0, 30.0])?;
/// let jump = &path.actions()[0];
/// assert_eq!(jump.name, "jump");
/// assert!(path.points()[jump.index + 1].distance([12.6, 0.0, 30.0].into()) < 0.01);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct FoundLink<'a> {
    mesh: &'a NavMesh,
    bridge: &'a Bridge,
    flight: Flight,
}

impl<'a> FoundLink<'a> {
    /// `jump`, `drop` or `climb`: the method that it is open to, and the action that paths report.
    pub fn action(self) -> &'a str {
        self.mesh.action_of(self.bridge.via)
    }

    /// Where it starts and where it ends, at a share of the way across it from 0 to 1.
    pub fn ends(self, across: f64) -> [DVec3; 2] {
        // `max` and `min` rather than `clamp`, since they also turn a NaN into 0.
        [0, 1].map(|end| self.mesh.land(self.bridge.spot(end, 0.0_f64.max(across).min(1.0))).point)
    }

    /// The points that the feet pass, from one of those ends to the other.
    pub fn arc(self, across: f64) -> impl ExactSizeIterator<Item = DVec3> + use<> {
        let (ends, flight) = (self.ends(across), self.flight);
        (0..Flight::LAST + 1).map(move |number| flight.point(ends, number))
    }
}

impl std::fmt::Debug for FoundLink<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("FoundLink")
            .field("action", &self.action())
            .field("first", &self.ends(0.0))
            .field("last", &self.ends(1.0))
            .finish()
    }
}

impl NavMesh {
    /// The links that its [limits](crate::NavMeshSettings::max_jump) have found, in the order of the regions that they
    /// start in.
    pub fn found_links(&self) -> impl Iterator<Item = FoundLink<'_>> {
        let entrances =
            self.regions().flat_map(|region| &self.slots[region.index as usize].entrances);
        let starts = entrances.filter(|entrance| entrance.end == 0);
        starts.filter_map(|entrance| {
            Some(FoundLink {
                mesh: self,
                bridge: &entrance.bridge,
                flight: entrance.bridge.flight()?,
            })
        })
    }
}
