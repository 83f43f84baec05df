//! Stage 5: a sheet's ground, split at the borders between groups.

use super::floors::Floor;
use super::sheets::Sheet;
use crate::geometry::outline::{self, Rule, Shape};

/// Each connected patch of one group. The most common group takes what the others leave, so that
/// nothing is lost between them.
pub(super) fn split(mut ground: Vec<Shape>, sheet: &Sheet, floors: &[Floor]) -> Vec<(u8, Shape)> {
    if ground.is_empty() {
        return Vec::new();
    }
    let mut members: Vec<&Floor> = sheet.floors.iter().map(|&floor| &floors[floor]).collect();
    members.sort_by_key(|floor| floor.group);
    let mut by_group: Vec<&[&Floor]> = members.chunk_by(|a, b| a.group == b.group).collect();
    by_group.sort_by_key(|floors| floors.len());

    let mut patches = Vec::new();
    for (index, floors) in by_group.iter().enumerate() {
        let own = if index + 1 == by_group.len() {
            std::mem::take(&mut ground)
        } else {
            let area = outline::heal(outline::union(&outline::dissolve(
                floors.iter().flat_map(|floor| &floor.contours),
            )));
            let own = outline::boolean(
                outline::contours(&ground),
                Rule::Intersect,
                outline::contours(&area),
            );
            ground = outline::boolean(
                outline::contours(&ground),
                Rule::Difference,
                outline::contours(&area),
            );
            own
        };
        let own = if by_group.len() > 1 { outline::heal(own) } else { own };
        patches.extend(own.into_iter().map(|shape| (floors[0].group, shape)));
    }
    patches
}
