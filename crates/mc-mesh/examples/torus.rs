//! A torus meshed from a plain slice, checked, and measured against the exact area and volume.

use std::f64::consts::PI;

use mc_mesh::{Error, GridView, Mesh, MeshSettings, Mesher};

const RING_RADIUS: f64 = 2.0;
const TUBE_RADIUS: f64 = 0.75;
const CELL_SIZE: f64 = 0.1;

fn main() -> Result<(), Error> {
    // The mesh is closed only if there is air between the torus and every side of the grid.
    let dims = [64, 24, 64];
    let [xs, ys, zs] = dims.map(|n| (0..n).map(move |i| (i as f64 - n as f64 / 2.0) * CELL_SIZE));

    // A grid is stored x-fastest, then y, then z, and is solid where it is below zero.
    let mut samples = Vec::new();
    for z in zs {
        for y in ys.clone() {
            for x in xs.clone() {
                let distance = (x.hypot(z) - RING_RADIUS).hypot(y) - TUBE_RADIUS;
                samples.push(distance as f32);
            }
        }
    }

    let settings = MeshSettings::new().cell_size(CELL_SIZE as f32);
    let mut mesh = Mesh::new();
    Mesher::new().mesh(GridView::new(dims, &samples)?, &settings, &mut mesh)?;
    println!("{} vertices, {} triangles", mesh.positions().len(), mesh.triangles().len());

    let report = mesh.check();
    assert!(report.is_watertight(), "{report:?}");
    println!("The mesh is watertight.");
    for (name, measured, exact) in [
        ("area", report.area, 4.0 * PI * PI * RING_RADIUS * TUBE_RADIUS),
        ("volume", report.volume, 2.0 * PI * PI * RING_RADIUS * TUBE_RADIUS.powi(2)),
    ] {
        let percent = 100.0 * (measured / exact - 1.0);
        println!("{name:<6} {measured:.3}, exactly {exact:.3} ({percent:+.2}%)");
    }
    Ok(())
}
