//! The nearest point of a set of regions, however far away: a hierarchy of boxes split at medians.

use glam::{DVec3, Vec3Swizzles};

use crate::geometry::convex;
use crate::navmesh::{Landing, NavMesh, Region, Spot};

/// A region, with the box around it and all the regions beneath it in the tree.
#[derive(Clone, Copy, Debug)]
struct Node {
    region: u32,
    low: DVec3,
    high: DVec3,
}

/// The middle node of any run is the parent of the runs on either side of it.
#[derive(Debug)]
pub(super) struct Tree {
    nodes: Vec<Node>,
}

/// The nearest point so far, and the distance that the next must beat.
pub(super) struct Nearest {
    pub(super) landing: Option<Landing>,
    pub(super) distance: f64,
}

impl Node {
    fn around(self, other: &Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high), ..self }
    }

    fn distance(&self, point: DVec3) -> f64 {
        point.max(self.low).min(self.high).distance(point)
    }
}

impl Tree {
    pub(super) fn new(mesh: &NavMesh, regions: &[u32]) -> Self {
        let node = |&region: &u32| {
            let empty = Node { region, low: DVec3::MAX, high: DVec3::MIN };
            let corners = Region { mesh, index: region }.vertices();
            corners.fold(empty, |node, corner| {
                node.around(&Node { region, low: corner, high: corner })
            })
        };
        let mut nodes: Vec<Node> = regions.iter().map(node).collect();
        arrange(&mut nodes);
        Self { nodes }
    }

    /// Improves `nearest`, if one of its regions is nearer to `point`.
    pub(super) fn search(&self, mesh: &NavMesh, point: DVec3, nearest: &mut Nearest) {
        search(&self.nodes, mesh, point, nearest);
    }
}

fn arrange(nodes: &mut [Node]) {
    let Some(&first) = nodes.first() else { return };
    let Node { low, high, .. } = nodes.iter().fold(first, Node::around);
    let (axis, middle) = ((high - low).max_position(), nodes.len() / 2);
    let place = |node: &Node| node.low[axis] + node.high[axis];
    let (before, parent, after) =
        nodes.select_nth_unstable_by(middle, |a, b| place(a).total_cmp(&place(b)));
    (parent.low, parent.high) = (low, high);
    arrange(before);
    arrange(after);
}

fn search(nodes: &[Node], mesh: &NavMesh, point: DVec3, nearest: &mut Nearest) {
    let distance_to =
        |run: &[Node]| run.get(run.len() / 2).map_or(f64::INFINITY, |node| node.distance(point));
    if distance_to(nodes) >= nearest.distance {
        return;
    }
    let middle = nodes.len() / 2;
    let region = nodes[middle].region;
    let at = convex::nearest(&mesh.slots[region as usize].points, point.xz());
    if at.distance(point.xz()) < nearest.distance {
        let landing = mesh.land(Spot { region, at });
        let distance = landing.point.distance(point);
        if distance < nearest.distance {
            *nearest = Nearest { landing: Some(landing), distance };
        }
    }
    let mut runs = [&nodes[..middle], &nodes[middle + 1..]];
    if distance_to(runs[1]) < distance_to(runs[0]) {
        runs.reverse();
    }
    runs.into_iter().for_each(|run| search(run, mesh, point, nearest));
}
