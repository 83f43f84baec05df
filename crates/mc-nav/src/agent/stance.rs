//! Standing between nodes. An agent that is pushed about may be on a straight move that can be made both ways, or
//! in a square of four such moves.

use glam::{DVec2, DVec3, IVec3, Vec3Swizzles};

use crate::graph::{Graph, Id};

/// In cells: the longest part of a step, and the distance at which two points are one.
const STRIDE: f64 = 0.25;
const HAIR: f64 = 1e-4;

#[derive(Clone, Copy, Debug)]
pub(super) struct Stance {
    /// The nearest in plan.
    pub(super) node: Id,
    /// Its height is between those of the nodes around it.
    pub(super) position: DVec3,
    /// The lowest and the highest of their samples.
    pub(super) levels: [i32; 2],
}

/// The node in the column at this offset, if an agent may be pushed to it and back.
pub(super) fn two_way(graph: &Graph, from: Id, offset: IVec3) -> Option<Id> {
    let straight = |from: Id, offset: IVec3| {
        let to = graph.move_towards(from, offset)?.to;
        (graph.move_towards(to, -offset)?.to == from).then_some(to)
    };
    if offset.x == 0 || offset.z == 0 {
        return straight(from, offset);
    }
    let [east, south] = [IVec3::X, IVec3::Z].map(|axis| axis * offset);
    let corner = straight(straight(from, east)?, south)?;
    (straight(straight(from, south)?, east)? == corner).then_some(corner)
}

impl Stance {
    /// As near to `target` as it can be without leaving a node's own moves and squares.
    fn beside(graph: &Graph, node: Id, target: DVec2) -> Self {
        let (centre, cell) = (graph.point(node), graph.rules.cell_size);
        let offset = ((target - centre.xz()) / cell).clamp(DVec2::NEG_ONE, DVec2::ONE);
        let [east, south] = offset.signum().as_ivec2().to_array();
        let towards = |x, z| two_way(graph, node, IVec3::new(x, 0, z));
        let mut moves = [towards(east, 0), towards(0, south)];
        let corner = towards(east, south);
        if moves.iter().all(Option::is_some) && corner.is_none() {
            moves[usize::from(offset.x.abs() > offset.y.abs())] = None;
        }
        let [x, z] = [0, 1].map(|axis| moves[axis].map_or(0.0, |_| offset[axis].abs()));
        let mut stance = Self { node, position: centre, levels: [graph.sample(node).y; 2] };
        for (next, share) in [(moves[0], x * (1.0 - z)), (moves[1], z * (1.0 - x)), (corner, x * z)]
        {
            if let Some(next) = next.filter(|_| share > 0.0) {
                let ([low, high], level) = (stance.levels, graph.sample(next).y);
                stance.position += (graph.point(next) - centre) * share;
                stance.levels = [low.min(level), high.max(level)];
            }
        }
        stance
    }

    /// That of feet at `position` beside `node`, if they are where an agent may be pushed.
    pub(super) fn of(graph: &Graph, node: Id, position: DVec3) -> Option<Self> {
        let (stance, rules) = (Self::beside(graph, node, position.xz()), &graph.rules);
        let offset = (stance.position - position) / rules.cell_size;
        (offset.xz().length() < HAIR && offset.y.abs() <= f64::from(rules.two_way() + 1))
            .then_some(stance)
    }

    /// Takes a step of at most a stride, sliding along what it may not leave.
    fn stride(self, graph: &Graph, step: DVec2) -> Self {
        let (from, centre) = (self.position.xz(), graph.point(self.node).xz());
        let (mut stance, hair) =
            (Self::beside(graph, self.node, from + step), HAIR * graph.rules.cell_size);
        let axis = if step.x.abs() > step.y.abs() {
            DVec2::X * step.x.signum()
        } else {
            DVec2::Y * step.y.signum()
        };
        let taken = stance.position.xz() - from;
        let is_stopped = (step - taken).dot(axis) > hair
            && two_way(graph, self.node, axis.extend(0.0).xzy().as_ivec3()).is_some();
        if is_stopped || taken.length() > step.length() + hair {
            // The way from one of its moves to another is by the node.
            stance = Self::beside(graph, self.node, from.move_towards(centre, step.length()));
        }
        let offset = ((stance.position - graph.point(self.node)).with_y(0.0)
            / graph.rules.cell_size)
            .round()
            .as_ivec3();
        match two_way(graph, self.node, offset) {
            Some(next) => Self::beside(graph, next, stance.position.xz()),
            None => stance,
        }
    }

    fn strides(graph: &Graph, step: DVec2) -> impl Iterator<Item = DVec2> {
        let count = (step.length() / (STRIDE * graph.rules.cell_size)).ceil();
        std::iter::repeat_n(step / count, count as usize)
    }

    pub(super) fn slide(self, graph: &Graph, step: DVec2) -> Self {
        Self::strides(graph, step).fold(self, |stance, step| stance.stride(graph, step))
    }

    /// Where a straight walk ends, and how far that is.
    pub(super) fn walk(mut self, graph: &Graph, way: DVec2) -> (Self, f64) {
        let mut walked = 0.0;
        for step in Self::strides(graph, way) {
            let next = self.stride(graph, step);
            let taken = next.position.xz() - self.position.xz();
            if taken.distance(step) > HAIR * graph.rules.cell_size {
                return (self, walked + taken.dot(step).max(0.0) / step.length() / 2.0);
            }
            (self, walked) = (next, walked + step.length());
        }
        (self, way.length())
    }

    /// Whether it can walk straight to a node.
    pub(super) fn sees(self, graph: &Graph, node: Id) -> bool {
        let way = (graph.point(node) - self.position).xz();
        let (end, walked) = self.walk(graph, way);
        end.node == node && walked >= way.length()
    }
}
