//! Verdicts with margins: what a stricter agent can do must be allowed, and what a laxer one cannot
//! do must not be.

use mc_texnav::glam::{DVec3, IVec2, Vec3Swizzles};

use crate::agent::{Agent, CLIMB_MARGIN, GAP_MARGIN, PASSAGE_MARGIN, SLOPE_MARGIN};
use crate::columns::Columns;
use crate::draft::Part;
use crate::reference::{Limits, Reference};
use crate::shape::normal;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Verdict {
    Must,
    MustNot,
    Either,
}

impl Verdict {
    pub(crate) fn of(is_possible: bool) -> Self {
        if is_possible { Self::Must } else { Self::MustNot }
    }

    pub(crate) fn forbids(self, answer: bool) -> bool {
        self == Self::of(!answer)
    }
}

pub(crate) struct Judge {
    columns: Columns,
    strict: Reference,
    lax: Reference,
    /// How far a point may be from a place in plan, and still be there. The agents share a
    /// passage's margin between its sides, and this lets an outline spend it all on one.
    pub(crate) plan_slack: f64,
    /// The same in height. A navmesh may smooth stairs into a ramp.
    pub(crate) height_slack: f64,
}

impl Judge {
    pub(crate) fn new(part: &Part) -> Self {
        let agent = &part.agent;
        let columns = Columns::new(&part.shape, part.cell, agent.stride + GAP_MARGIN);
        let normals = part.shape.triangles.iter().map(|&triangle| normal(triangle));
        let gradient = normals
            .filter(|normal| normal.y >= (agent.slope + SLOPE_MARGIN).to_radians().cos())
            .map(|normal| normal.xz().length() / normal.y)
            .fold(0.0, f64::max);
        let reference =
            |is_lax| Reference::new(&columns, &limits(agent, part.cell, gradient, is_lax));
        Self {
            strict: reference(false),
            lax: reference(true),
            columns,
            plan_slack: agent.radius * PASSAGE_MARGIN / 2.0,
            height_slack: agent.step,
        }
    }

    /// Everywhere that the agent must be able to stand.
    pub(crate) fn places(&self) -> Vec<DVec3> {
        let places = self.strict.places();
        places.map(|floor| self.columns.centre(floor.column).extend(floor.height).xzy()).collect()
    }

    pub(crate) fn can_stand(&self, at: DVec3) -> Verdict {
        let column = self.columns.under(at.xz());
        let stands = |reference: &Reference, offset: IVec2| {
            reference.island(column + offset, at.y, self.height_slack).is_some()
        };
        if stands(&self.strict, IVec2::ZERO) {
            Verdict::Must
        } else if self.columns.disc(self.plan_slack).iter().any(|&by| stands(&self.lax, by)) {
            Verdict::Either
        } else {
            Verdict::MustNot
        }
    }

    pub(crate) fn can_go(&self, from: DVec3, to: DVec3) -> Verdict {
        let goes = |reference: &Reference| {
            let island =
                |at: DVec3| reference.island(self.columns.under(at.xz()), at.y, self.height_slack);
            Some(island(from)? == island(to)?)
        };
        match (goes(&self.strict), goes(&self.lax)) {
            (Some(true), Some(true)) => Verdict::Must,
            (Some(false), Some(false)) => Verdict::MustNot,
            _ => Verdict::Either,
        }
    }
}

/// The agent's limits, each moved by its margin and by the error of columns `cell` wide, on floors
/// no steeper than `gradient`.
fn limits(agent: &Agent, cell: f64, gradient: f64, is_lax: bool) -> Limits {
    let ease = if is_lax { 1.0 } else { -1.0 };
    let height_margin = agent.height_margin(gradient) + cell * gradient;
    let lip = agent.lip() / cell;
    Limits {
        radius: agent.radius - ease * (agent.radius * PASSAGE_MARGIN / 2.0 + 2.0 * cell),
        height: agent.height - ease * height_margin,
        step: agent.step + ease * height_margin,
        climb: agent.step + ease * (agent.step * CLIMB_MARGIN + 2.0 * cell * gradient),
        slope: agent.slope + ease * SLOPE_MARGIN,
        stride: agent.stride + ease * (GAP_MARGIN + 2.0 * cell),
        // The rules give a lip no margin, so nothing is asked of one up to half a stride wide.
        tread: if is_lax { lip as usize } else { (3.0 * lip).ceil() as usize + 1 },
        trusts_rims: is_lax,
        minds_cliffs: !is_lax,
    }
}
