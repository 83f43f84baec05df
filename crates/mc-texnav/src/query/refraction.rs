//! Bending a route where the cost changes, by sliding each crossing until it obeys Snell's law.

use glam::DVec2;

use super::corridor::Corridor;
use crate::geometry::{Span, distance_to_segment};
use crate::navmesh::{Filter, NavMesh};

/// How many times each polish passes over the crossings, for each polish that is asked for.
const SWEEPS: usize = 2;
/// Sliding ends when it moves a crossing by less than this many metres.
const SETTLED: f64 = 1e-4;

/// The far end of a straight leg from a line, and what a metre of the leg costs.
#[derive(Clone, Copy)]
struct Leg {
    along: f64,
    aside: f64,
    rate: f64,
}

impl Corridor {
    /// Makes a pinned corridor taut, and as cheap as so many rounds can.
    pub(super) fn polish(&mut self, mesh: &NavMesh, filter: &Filter, rounds: usize) {
        self.drop_returns();
        self.pull_taut();
        for round in 0..rounds {
            if round > 0 {
                self.pin_borders(mesh, filter);
            }
            if (0..SWEEPS * rounds).take_while(|_| self.slide(mesh, filter)).count() > 0 {
                self.pull_taut();
            }
            self.take_shortcuts(mesh, filter);
            self.choose_lanes(mesh, |region| filter.rate(mesh, region));
        }
    }

    /// Round a corner, a route may step over a border and back at one point.
    fn drop_returns(&mut self) {
        let mut kept = 0;
        for index in 0..self.gates.len() {
            let gate = self.gates[index];
            match self.gates[..kept] {
                [.., before, out]
                    if before.to == gate.to
                        && gate.is_pinned
                        && out.is_pinned
                        && out.ends[0].distance(gate.ends[0]) < 10.0 * SETTLED =>
                {
                    kept -= 1
                }
                _ => (self.gates[kept], kept) = (gate, kept + 1),
            }
        }
        self.gates.truncate(kept);
    }

    /// Pins the changes of cost that shortcuts have crossed.
    fn pin_borders(&mut self, mesh: &NavMesh, filter: &Filter) {
        for index in 1..self.gates.len() {
            let (before, gate) = (self.gates[index - 1].to, &mut self.gates[index]);
            if !gate.is_point() && filter.rate(mesh, before) != filter.rate(mesh, gate.to) {
                gate.pin(self.points[index]);
            }
        }
        self.pull_taut();
    }

    /// Moves each pin to its best place between the corners on either side. Says whether any moved.
    fn slide(&mut self, mesh: &NavMesh, filter: &Filter) -> bool {
        let mut has_moved = false;
        for index in 1..self.corners.len() - 1 {
            let [before, own, after] =
                [index - 1, index, index + 1].map(|index| self.corners[index]);
            let (from, gate) = (self.gates[own.gate - 1].to, &mut self.gates[own.gate]);
            let away = |ends: &[DVec2; 2]| distance_to_segment(own.at, ends[0], ends[1]);
            let portals = mesh.slots[from as usize]
                .portals
                .iter()
                .filter(|portal| gate.is_pinned && portal.to == gate.to);
            let Some([start, end]) =
                portals.map(|portal| portal.ends).min_by(|a, b| away(a).total_cmp(&away(b)))
            else {
                continue;
            };
            let (direction, length) = (end - start).normalize_and_length();
            let leg = |at: DVec2, region: u32| Leg {
                along: direction.dot(at - start),
                aside: direction.perp_dot(at - start),
                rate: filter.rate(mesh, region),
            };
            let along = direction.dot(own.at - start);
            let best = refract([leg(before.at, from), leg(after.at, gate.to)], along, length);
            if (best - along).abs() > SETTLED {
                gate.pin(if best == length { end } else { start + direction * best });
                (self.corners[index].at, has_moved) = (gate.ends[0], true);
            }
        }
        has_moved
    }
}

/// The cheapest point from 0 to `length` for two legs to meet at, by Newton's method within a bracket.
fn refract(legs: [Leg; 2], guess: f64, length: f64) -> f64 {
    let mut bracket = Span::of(legs.map(|leg| leg.along)).clamped_to(Span::new(0.0, length));
    // A leg that runs along the line is left at the critical angle, or at once if it is the dearer.
    if let Some(flat) = legs.iter().position(|leg| leg.aside.abs() < SETTLED) {
        let [own, other] = [legs[flat], legs[1 - flat]];
        let run = other.aside.abs() * own.rate
            / (other.rate.powi(2) - own.rate.powi(2)).max(1e-30).sqrt();
        let run = if own.rate < other.rate { run } else { f64::MAX };
        return bracket.clamp(other.along + run.copysign(own.along - other.along));
    }
    let (mut along, limits) = (bracket.clamp(guess), bracket);
    for _ in 0..32 {
        let (mut slope, mut bend) = (0.0, 0.0);
        for Leg { along: end, aside, rate } in legs {
            let nearness = ((along - end).powi(2) + aside * aside).sqrt().recip();
            slope += rate * (along - end) * nearness;
            bend += rate * (aside * aside) * nearness.powi(3);
        }
        if slope > 0.0 {
            bracket.high = along
        } else {
            bracket.low = along
        }
        let next = limits.clamp(along - slope / bend);
        // A short leg bends so sharply that a step may stall short of the best.
        let is_settled =
            (next - along).abs() < SETTLED && slope.abs() < 0.01 * legs[0].rate.min(legs[1].rate);
        if is_settled || bracket.length() < SETTLED {
            break;
        }
        let is_sound = bracket.clamp(next) == next && (next - along).abs() >= SETTLED;
        along = if is_sound { next } else { bracket.low.midpoint(bracket.high) };
    }
    along
}
