//! Turning a chain of nodes into a path, pulled straight on request.
//!
//! A straight line is allowed if the chain of nodes nearest to it is itself a route. The line then
//! stays within half a cell of those nodes, and where it passes a corner the chain's diagonal has
//! already checked both sides.

use glam::{DVec3, IVec3};

use crate::Path;
use crate::graph::{Graph, Id};
use crate::profile::{Rules, STRAIGHT, unrolled};

pub(super) fn write(graph: &Graph, route: &[Id], smooth: bool, path: &mut Path) {
    route.first().into_iter().for_each(|&first| path.push(graph, first));
    let (mut rest, mut cost) = (route, 0.0);
    while rest.len() > 1 {
        let reach = if smooth { farthest_in_line(graph, rest) } else { 1 };
        if reach == 1 {
            path.push(graph, rest[1]);
            cost += chain_cost(graph, &rest[..2]);
        } else {
            let line = walk_line(graph, rest[0], rest[reach], |id, plan| {
                path.samples.push(graph.sample(id));
                path.points.push((plan * graph.rules.cell_size).with_y(graph.point(id).y));
            });
            cost += line.unwrap_or_default();
        }
        rest = &rest[reach..];
    }
    path.cost = cost * graph.rules.metres_per_unit;
}

/// How many nodes along `route` a straight line from its first can go.
fn farthest_in_line(graph: &Graph, route: &[Id]) -> usize {
    let works = |reach: usize| {
        walk_line(graph, route[0], route[reach], |_, _| {})
            .is_some_and(|cost| cost <= chain_cost(graph, &route[..=reach]) + 1e-6)
    };
    // Doubling and then halving keeps a long straight from costing the square of its length.
    let (mut good, mut bad) = (1, route.len());
    while good + 1 < bad {
        let probe = if bad == route.len() { (2 * good).min(bad - 1) } else { good.midpoint(bad) };
        if works(probe) { good = probe } else { bad = probe }
    }
    good
}

fn chain_cost(graph: &Graph, route: &[Id]) -> f64 {
    let cost = |pair: &[Id]| {
        let offset = graph.sample(pair[1]) - graph.sample(pair[0]);
        Rules::weigh(
            graph.rules.length(offset.x != 0 && offset.z != 0, offset.y),
            graph.weight_between(pair[0], pair[1]),
        )
    };
    route.windows(2).map(|pair| f64::from(cost(pair))).sum()
}

/// The cost of the straight line between two nodes, if it is allowed. Visits each node after the
/// first, with the point of the line beside it, in cells.
fn walk_line(graph: &Graph, from: Id, to: Id, mut visit: impl FnMut(Id, DVec3)) -> Option<f64> {
    let origin = graph.sample(from);
    let plan = (graph.sample(to) - origin).with_y(0);
    let steps = plan.abs().max_element();
    let stride = plan.as_dvec3() / f64::from(steps);
    let (mut id, mut at, mut cost) = (from, IVec3::ZERO, 0.0);
    for count in 1..=steps {
        let on_line = plan.as_dvec3() * f64::from(count) / f64::from(steps);
        let step = graph.move_towards(id, on_line.round().as_ivec3() - at)?;
        cost += Rules::weigh_exactly(
            unrolled(stride.length() * f64::from(STRAIGHT), step.offset.y),
            graph.weight_between(id, step.to),
        );
        (id, at) = (step.to, at + step.offset);
        visit(id, origin.as_dvec3() + on_line);
    }
    (id == to).then_some(cost)
}
