//! What `marchland navmesh` says that it has built.

use std::path::Path;

use mc_field::internal::Figure;
use mc_texnav::NavMesh;

use crate::map::{LINK_COLORS, each_size};
use crate::output::{grouped, printable, say};

pub(super) fn print(mesh: &NavMesh, output: &Path) {
    for (name, mesh) in each_size(mesh) {
        let size = name.map(|name| format!(" for {}", printable(name))).unwrap_or_default();
        say(format_args!(
            "{}: {} regions{size}",
            output.display(),
            grouped(mesh.regions().count())
        ));
        if let Some(name) = name.filter(|_| mesh.regions().next().is_none()) {
            eprintln!("warning: nothing is walkable for the size {}", printable(name));
        }
        for group in mesh.rules().groups() {
            let regions = mesh.regions().filter(|region| region.group().name() == group.name());
            let areas: Vec<f64> = regions.map(|region| region.area()).collect();
            if !areas.is_empty() {
                say(format_args!(
                    "  {}: {}, covering {:.1} m²",
                    printable(group.name()),
                    grouped(areas.len()),
                    Figure(areas.iter().sum())
                ));
            }
        }
        for (action, _) in LINK_COLORS {
            let links = mesh.found_links().filter(|link| link.action() == action);
            let widths: Vec<f64> =
                links.map(|link| link.ends(0.0)[0].distance(link.ends(1.0)[0])).collect();
            if !widths.is_empty() {
                say(format_args!(
                    "  {action} links: {}, along {:.1} m",
                    grouped(widths.len()),
                    Figure(widths.iter().sum())
                ));
            }
        }
    }
}
