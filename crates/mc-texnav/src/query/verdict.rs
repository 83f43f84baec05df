//! What can be said of a query with no search.

use glam::DVec3;
use mc_nav::Status;

use super::places::Miss;
use super::unloaded::End;
use crate::error::{Error, check_point};
use crate::navmesh::{Filter, Landing, NavMesh, Reached};

#[derive(Clone, Copy, Debug)]
pub(super) struct Verdict {
    /// What a search would end in, given budget enough.
    pub(super) status: Status,
    pub(super) start: Option<Landing>,
    pub(super) goal: Option<Landing>,
}

impl NavMesh {
    /// Snaps the ends and asks the connected parts. `reached` is scratch.
    pub(super) fn judge(
        &self,
        filter: &Filter,
        [start, goal]: [DVec3; 2],
        radius: f64,
        reached: &mut Reached,
    ) -> Verdict {
        let (from, to) = (self.snap(filter, start, radius), self.snap(filter, goal, radius));
        let status = match (from, to) {
            (Err(Miss::OffMesh), _) => Status::NoStart,
            (_, Err(Miss::OffMesh)) => Status::NoGoal,
            (Ok(from), Ok(to))
                if filter.connected(self, |parts| parts.joins(from.region, to.region, reached)) =>
            {
                Status::Found
            }
            _ => Status::Unreachable,
        };
        let ends = [
            End { point: start, found: from, is_goal: false },
            End { point: goal, found: to, is_goal: true },
        ];
        let is_in_doubt = status != Status::Found && self.is_in_doubt(filter, ends);
        Verdict {
            status: if is_in_doubt { Status::NotLoaded } else { status },
            start: from.ok(),
            goal: to.ok(),
        }
    }

    /// Whether there is a route between two points. It takes no search.
    pub fn is_reachable(
        &self,
        filter: &Filter,
        start: impl Into<DVec3>,
        goal: impl Into<DVec3>,
    ) -> Result<bool, Error> {
        let mesh = self.sized_for(filter)?;
        let ends = [check_point("the start", start.into())?, check_point("the goal", goal.into())?];
        let [Ok(from), Ok(to)] = ends.map(|end| mesh.snap(filter, end, mesh.default_snap_radius()))
        else {
            return Ok(false);
        };
        Ok(filter
            .connected(mesh, |parts| parts.joins(from.region, to.region, &mut Reached::default())))
    }
}
