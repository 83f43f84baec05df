//! Cutting a face into triangles by clipping ears. A fan would cover ground that a concave face
//! does not have.

use glam::DVec3;

use crate::geometry::edges;

const MAX_CORNERS: usize = 4096;

pub(super) fn triangulate(corners: &[DVec3], out: &mut Vec<[DVec3; 3]>) -> Result<(), String> {
    if !(3..=MAX_CORNERS).contains(&corners.len()) {
        return Err(format!(
            "a face has {} corners, but must have from 3 to {MAX_CORNERS}",
            corners.len()
        ));
    }
    if let &[a, b, c] = corners {
        out.push([a, b, c]);
        return Ok(());
    }
    let normal: DVec3 = edges(corners).map(|(a, b)| (a - corners[0]).cross(b - corners[0])).sum();
    let turn = |a: DVec3, b: DVec3, c: DVec3| (b - a).cross(c - a).dot(normal);
    let (mut ring, mut at, mut misses) = (corners.to_vec(), 1, 0);
    // A face that crosses itself may have no ears. What is left of it becomes a fan.
    while ring.len() > 3 && misses < ring.len() {
        let [a, b, c] = [ring.len() - 1, 0, 1].map(|step| ring[(at + step) % ring.len()]);
        let intrudes = |&point: &DVec3| {
            ![a, b, c].contains(&point)
                && [(a, b), (b, c), (c, a)].iter().all(|&(from, to)| turn(from, to, point) >= 0.0)
        };
        if turn(a, b, c) > 0.0 && !ring.iter().any(intrudes) || a == b {
            out.push([a, b, c]);
            ring.remove(at);
            (at, misses) = (at % ring.len(), 0);
        } else {
            (at, misses) = ((at + 1) % ring.len(), misses + 1);
        }
    }
    out.extend(ring[1..].windows(2).map(|pair| [ring[0], pair[0], pair[1]]));
    Ok(())
}
