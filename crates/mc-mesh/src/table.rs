//! The 256-case table, derived at compile time.
//!
//! W. Lorensen and H. Cline, "Marching Cubes" (1987). Corner `x + 2y + 4z` of a cell sets that bit
//! of its case when solid. Edge `3 · corner + axis` leaves `corner` in the positive direction.
//!
//! On each face, every run of solid corners is cut off by a segment of its own, so two solid
//! corners on a diagonal stay apart. That rule sees only the face, so the cells on both sides of
//! it agree. The segments chain into loops, and each loop is triangulated with no diagonal lying
//! in a face, where the neighbour might use it too and make the mesh non-manifold.

const EDGE_SLOTS: usize = 24;
const NO_EDGE: u8 = u8::MAX;
/// The longest loop that the face rule makes.
const MAX_LOOP: usize = 7;

/// The triangles of one case.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
pub(crate) struct Case {
    /// Three edges for each triangle; the rest is zero.
    pub(crate) edges: [u8; 15],
    /// How many of `edges` are used.
    pub(crate) len: u8,
}

pub(crate) static CASES: [Case; 256] = derive_all();

/// The triangles that the mesher puts in a cell.
///
/// Bit `x + 2y + 4z` of `case` says that this corner is solid. Each triangle is three edges,
/// counter-clockwise seen from the air, and each edge is its lower and its upper corner.
///
/// ```
/// let one_corner: Vec<_> = mc_mesh::internal::cell_triangles(0b1).collect();
/// assert_eq!(one_corner, [[[0, 1], [0, 2], [0, 4]]]);
/// ```
#[inline]
pub fn cell_triangles(case: u8) -> impl ExactSizeIterator<Item = [[u8; 2]; 3]> {
    let Case { edges, len } = &CASES[usize::from(case)];
    edges[..usize::from(*len)].as_chunks().0.iter().map(|triangle| triangle.map(ends))
}

/// The corners of the face on the low or high `side` of `axis`, counter-clockwise from outside.
pub(crate) const fn face_corners(axis: usize, side: usize) -> [u8; 4] {
    let base = (side as u8) << axis;
    let (u, v) = (1 << ((axis + 1) % 3), 1 << ((axis + 2) % 3));
    if side == 1 {
        [base, base | u, base | u | v, base | v]
    } else {
        [base, base | v, base | u | v, base | u]
    }
}

/// Visits the convex polygons that fill a face where it is solid, by the same rule as the surface.
/// Corners count round the face, and each point is a pair of them: a crossed edge, or one twice.
#[inline]
pub(crate) fn cap_polygons(solid: [bool; 4], mut visit: impl FnMut(&[[usize; 2]])) {
    if solid == [true; 4] {
        visit(&[[0; 2], [1; 2], [2; 2], [3; 2]]);
    }
    for (air, last) in (0..4).filter_map(|air| Some((air, run_after(&solid, air)?))) {
        let mut points = [[air, (air + 1) % 4]; 5];
        (air + 1..=last).for_each(|corner| points[corner - air] = [corner % 4; 2]);
        points[last + 1 - air] = [last % 4, (last + 1) % 4];
        visit(&points[..=last + 1 - air]);
    }
}

/// The cap on side `2 × axis + high` of a cell, as fans. Point `24 + corner` is that corner.
#[cfg(feature = "gpu")]
pub(crate) fn cap_case(side: usize, case: u8) -> Case {
    let (corners, mut cap) = (face_corners(side / 2, side % 2), Case { edges: [0; 15], len: 0 });
    let point = |[a, b]: [usize; 2]| {
        if a == b { EDGE_SLOTS as u8 + corners[a] } else { edge_between(corners[a], corners[b]) }
    };
    cap_polygons(corners.map(|corner| case >> corner & 1 == 1), |points| {
        for pair in points[1..].windows(2) {
            cap.edges[usize::from(cap.len)..][..3]
                .copy_from_slice(&[points[0], pair[0], pair[1]].map(point));
            cap.len += 3;
        }
    });
    cap
}

const fn ends(edge: u8) -> [u8; 2] {
    [edge / 3, (edge / 3) | (1 << (edge % 3))]
}

const fn edge_between(a: u8, b: u8) -> u8 {
    3 * (a & b) + (a ^ b).trailing_zeros() as u8
}

pub(crate) const fn derive_all() -> [Case; 256] {
    let mut cases = [Case { edges: [0; 15], len: 0 }; 256];
    let mut case = 0;
    while case < 256 {
        let mut next = face_segments(case as u8);
        let mut start = 0;
        while start < EDGE_SLOTS {
            let (mut ring, mut len, mut edge) = ([0; MAX_LOOP], 0, start);
            while next[edge] != NO_EDGE {
                ring[len] = edge as u8;
                len += 1;
                edge = std::mem::replace(&mut next[edge], NO_EDGE) as usize;
            }
            if len > 0 {
                triangulate(&ring, len, &mut cases[case]);
            }
            start += 1;
        }
        case += 1;
    }
    cases
}

/// The face rule. If a run of solid corners starts after corner `air` of a face, gives its last,
/// counting on past the face's end. One segment joins the edges on either side of that run.
#[inline]
pub(crate) const fn run_after(solid: &[bool], air: usize) -> Option<usize> {
    let mut last = air;
    while !solid[air] && solid[(last + 1) % solid.len()] {
        last += 1;
    }
    if last > air { Some(last) } else { None }
}

/// For each crossed edge, the edge that follows it on its loop.
const fn face_segments(case: u8) -> [u8; EDGE_SLOTS] {
    let mut next = [NO_EDGE; EDGE_SLOTS];
    let mut slot = 0;
    while slot < 6 * 4 {
        let (corners, air) = (face_corners(slot / 8, slot / 4 % 2), slot % 4);
        let solid = [
            case >> corners[0] & 1 == 1,
            case >> corners[1] & 1 == 1,
            case >> corners[2] & 1 == 1,
            case >> corners[3] & 1 == 1,
        ];
        if let Some(last) = run_after(&solid, air) {
            let entry = edge_between(corners[air], corners[(air + 1) % 4]);
            next[entry as usize] = edge_between(corners[last % 4], corners[(last + 1) % 4]);
        }
        slot += 1;
    }
    next
}

/// What it costs to join two edges across the cell: the squared distance between their midpoints,
/// or a prohibitive amount if they share a face.
const fn diagonal_cost(a: u8, b: u8) -> u32 {
    const fn midpoint(edge: u8, axis: u8) -> u32 {
        (ends(edge)[0] >> axis & 1) as u32 + (ends(edge)[1] >> axis & 1) as u32
    }
    let (mut cost, mut axis) = (0, 0);
    while axis < 3 {
        let (p, q) = (midpoint(a, axis), midpoint(b, axis));
        cost += if p == q && p != 1 { PROHIBITIVE } else { p.abs_diff(q).pow(2) };
        axis += 1;
    }
    cost
}

const PROHIBITIVE: u32 = 1000;

/// Appends the cheapest triangulation of a loop, found by dynamic programming over its spans.
const fn triangulate(ring: &[u8; MAX_LOOP], len: usize, case: &mut Case) {
    let mut cost = [[0; MAX_LOOP]; MAX_LOOP];
    let mut apex = [[0; MAX_LOOP]; MAX_LOOP];
    let mut span = 2;
    while span < len {
        let mut first = 0;
        while first + span < len {
            let last = first + span;
            let (mut best, mut middle) = (u32::MAX, first + 1);
            while middle < last {
                if cost[first][middle] + cost[middle][last] < best {
                    (best, apex[first][last]) = (cost[first][middle] + cost[middle][last], middle);
                }
                middle += 1;
            }
            cost[first][last] =
                best + if span + 1 < len { diagonal_cost(ring[first], ring[last]) } else { 0 };
            first += 1;
        }
        span += 1;
    }
    assert!(cost[0][len - 1] < PROHIBITIVE, "a loop has no triangulation that avoids the faces");
    emit(ring, &apex, 0, len - 1, case);
}

const fn emit(
    ring: &[u8; MAX_LOOP],
    apex: &[[usize; MAX_LOOP]; MAX_LOOP],
    first: usize,
    last: usize,
    case: &mut Case,
) {
    if last - first >= 2 {
        let (middle, at) = (apex[first][last], case.len as usize);
        (case.edges[at], case.edges[at + 1], case.edges[at + 2]) =
            (ring[first], ring[middle], ring[last]);
        case.len += 3;
        emit(ring, apex, first, middle, case);
        emit(ring, apex, middle, last, case);
    }
}
