//! Which patches of floor are inside a closed solid.
//!
//! A ray goes straight up from each. A closed surface is around the patch if the ray leaves it more
//! often than it enters, or less; and the smallest such surface decides, by the way that it faces.

use glam::{DVec3, Vec3Swizzles};

use super::Scene;
use super::faces::Faces;
use crate::geometry::{Grid, rect_around};
use crate::level::Shell;

struct Hit {
    ray: usize,
    height: f64,
    /// 1 on the way out of what the face bounds, and −1 on the way in.
    winding: i32,
    number: u32,
}

/// Whether each point is inside a solid.
pub(super) fn are_inside(points: &[DVec3], faces: &Faces, scene: &impl Scene) -> Vec<bool> {
    let (grid, mut hits) = (Grid::new(points.iter().map(|point| [point.xz(); 2])), Vec::new());
    for face in &faces.all {
        grid.for_each_near(rect_around(face.plan(), 0.0), |ray| {
            let winding = if face.is_up { 1 } else { -1 };
            hits.extend(face.height(points[ray].xz()).map(|height| Hit {
                ray,
                height,
                winding,
                number: face.number,
            }));
        });
    }
    hits.sort_unstable_by(|a, b| {
        a.ray.cmp(&b.ray).then(a.height.total_cmp(&b.height)).then(a.winding.cmp(&b.winding))
    });
    let mut are_inside = vec![false; points.len()];
    for column in hits.chunk_by(|a, b| a.ray == b.ray) {
        let ray = column[0].ray;
        let (below, above) =
            column.split_at(column.partition_point(|hit| hit.height <= points[ray].y));
        // Finding the solids takes all of a level, so it waits for a column that could be inside one.
        let leaves_one = |hits: &mut dyn Iterator<Item = i32>| {
            hits.scan(0, |sum, winding| Some(std::mem::replace(sum, *sum + winding) + winding))
                .any(|sum| sum > 0)
        };
        are_inside[ray] = below.iter().any(|hit| hit.winding < 0)
            && leaves_one(&mut above.iter().map(|hit| hit.winding))
            && is_in_a_solid(above, scene);
    }
    are_inside
}

fn is_in_a_solid(above: &[Hit], scene: &impl Scene) -> bool {
    let mut crossings: Vec<(Shell, i32)> =
        above.iter().filter_map(|hit| Some((scene.shell(hit.number)?, hit.winding))).collect();
    crossings.sort_by_key(|(shell, _)| (shell.level, shell.number));
    let shells = crossings.chunk_by(|(a, _), (b, _)| a == b);
    let around = shells.filter(|same| same.iter().map(|(_, winding)| winding).sum::<i32>() != 0);
    let smallest = around.map(|same| same[0].0.volume).min_by(|a, b| a.abs().total_cmp(&b.abs()));
    smallest.is_some_and(|volume| volume > 0.0)
}
