//! The terrain generator's layers and bounds.

use std::collections::BTreeSet;

use mc_field::{
    Block, Caves, Field, Grid, Heightmap, Islands, MaterialRule, Noise, Region, Terrain,
};

fn presets(seed: u32) -> [Terrain; 4] {
    [Terrain::hills, Terrain::caves, Terrain::mountains, Terrain::islands]
        .map(|preset| preset(seed))
}

fn sample(terrain: &Terrain, origin: [i32; 3], dims: [usize; 3], step: u32) -> Grid {
    Block::new()
        .sample(terrain, Region::new(origin, dims).unwrap().with_step(step).unwrap())
        .unwrap()
        .to_grid()
}

/// How many columns change between solid and air more than once.
fn layered_columns(grid: &Grid) -> usize {
    let [nx, ny, nz] = grid.dims();
    let solid = |x, y, z| grid.get([x, y, z]).unwrap() < 0.0;
    (0..nx * nz)
        .filter(|at| {
            (1..ny)
                .filter(|&y| solid(at % nx, y, at / nx) != solid(at % nx, y - 1, at / nx))
                .count()
                > 1
        })
        .count()
}

#[test]
fn a_point_has_the_same_value_and_material_in_any_block_at_any_step() {
    for (terrain, x) in
        presets(3).iter().flat_map(|terrain| [(terrain, -20), (terrain, 10_000_000)])
    {
        let whole = sample(terrain, [x, -30, -9], [40, 130, 18], 1);
        for (offset, dims, step) in
            [([3, 5, 2], [17, 70, 3], 1), ([1, 0, 1], [10, 32, 4], 4), ([39, 64, 17], [1, 1, 1], 1)]
        {
            let part = sample(terrain, [x + offset[0], offset[1] - 30, offset[2] - 9], dims, step);
            for at in Region::new([0; 3], dims).unwrap().points() {
                let (here, there) = (
                    at.to_array().map(|c| c as usize),
                    [0, 1, 2].map(|a| (offset[a] + at[a] * step as i32) as usize),
                );
                assert_eq!(part.get(here).map(f32::to_bits), whole.get(there).map(f32::to_bits));
                assert_eq!(part.view().material(here), whole.view().material(there));
            }
        }
    }
}

#[test]
fn bounds_hold_every_sample_and_rule_out_the_sky_and_the_deep() {
    let mut block = Block::new();
    for terrain in presets(5)
        .into_iter()
        .chain([Terrain::islands(2).add_caves(Caves::new(1).depth(-9.0..=9.0))])
    {
        let (surface, mut ruled_out) = (terrain.surface_range().unwrap(), [0; 2]);
        for origin in
            Region::new([-48, -192, 0], [5, 24, 2]).unwrap().with_step(16).unwrap().points()
        {
            let region = Region::new(origin, [16; 3]).unwrap();
            let (bounds, range) =
                (terrain.bounds(region), block.sample(&terrain, region).unwrap().range());
            assert!(
                bounds.contains(range.start()) && bounds.contains(range.end()),
                "{range:?} is outside {bounds:?}"
            );
            assert!(origin.y as f32 <= *surface.end() || *range.start() >= 0.0);
            assert!(region.last().y as f32 >= *surface.start() || *range.end() < 0.0);
            ruled_out[0] += usize::from(*bounds.end() < 0.0);
            ruled_out[1] += usize::from(*bounds.start() >= 0.0);
        }
        assert!(ruled_out[0] >= 30 && ruled_out[1] >= 30, "{ruled_out:?}");
    }
}

#[test]
fn a_heightmap_pixel_puts_the_surface_at_its_scaled_height() {
    let map = Heightmap::new([3, 2], [10.0, 20.0, 30.0, 40.0, 50.0, 60.0]).unwrap();
    let grid = sample(&Terrain::from_heightmap(map, 0.25), [-1, 1, 0], [5, 1, 2], 1);
    assert_eq!(grid.samples(), [-1.5, -1.5, -4.0, -6.5, -6.5, -9.0, -9.0, -11.5, -14.0, -14.0]);
}

#[test]
fn overhangs_caves_and_islands_each_add_floors_to_a_column() {
    let ground = || Terrain::flat(0.5).add_height(Noise::fbm(1), 6.0);
    let layered =
        |terrain: Terrain| layered_columns(&sample(&terrain, [0, -60, 0], [96, 130, 96], 1));
    assert_eq!(layered(ground()), 0);
    assert!(layered(ground().add_overhangs(Noise::fbm(2).period(12.0), 14.0)) > 500);
    assert!(layered(ground().add_caves(Caves::new(2))) > 500);
    assert!(layered(ground().add_islands(Islands::new(2, 50.0).period(40.0))) > 500);
}

#[test]
fn deep_caves_leave_the_surface_whole() {
    let terrain = Terrain::flat(0.5).add_caves(Caves::new(1).radius(3.0).depth(14.0..=30.0));
    assert!(
        sample(&terrain, [0, -2, 0], [200, 3, 200], 1).samples().iter().all(|&value| value < 0.0)
    );
}

#[test]
fn rules_paint_by_height_slope_depth_and_veins() {
    // Level until x = 10, then a ramp of 26.6 degrees.
    let heights: Vec<f32> = (0..30).map(|x| (x - 10).max(0) as f32 / 2.0).collect();
    let (ground, veins) = (
        Terrain::from_heightmap(Heightmap::new([30, 1], heights.clone()).unwrap(), 1.0),
        Noise::perlin(1).period(5.0),
    );
    let rule = || MaterialRule::new(7);
    let check = |rule: MaterialRule, expected: &dyn Fn(usize, f32) -> bool| {
        let grid = sample(
            &ground.clone().add_rule(MaterialRule::new(1)).add_rule(rule),
            [0, -10, 0],
            [29, 25, 1],
            1,
        );
        for (x, y) in (0..29).flat_map(|x| (0..25).map(move |y| (x, y))) {
            assert_eq!(
                grid.view().material([x, y, 0]),
                Some(if expected(x, y as f32 - 10.0) { 7 } else { 1 }),
                "at {x}, {y}"
            );
        }
    };
    let vein = |x: usize, y: f32| veins.value_at([x as f64, y.into(), 0.0]).unwrap();
    check(rule().height(2.0..=5.0), &|_, y| (2.0..=5.0).contains(&y));
    check(rule().slope(26.5..=26.6), &|x, _| x >= 10);
    check(rule().slope(26.6..=90.0), &|_, _| false);
    check(rule().depth(..=3.0), &|x, y| heights[x] - y <= 3.0);
    check(rule().veins(veins.clone(), 0.2).depth(1.0..), &|x, y| {
        vein(x, y) >= 0.2 && heights[x] - y >= 1.0
    });
    check(rule().height(0.5..).jitter(veins.clone(), 4.0), &|x, y| y - 4.0 * vein(x, y) >= 0.5);
}

#[test]
fn the_mountains_use_every_material_of_their_palette() {
    let terrain = Terrain::mountains(1);
    let grid = sample(&terrain, [0, -40, 0], [200, 50, 200], 4);
    let solid =
        grid.samples().iter().zip(grid.materials().unwrap()).filter(|(value, _)| **value < 0.0);
    assert_eq!(solid.map(|(_, &id)| id).collect::<BTreeSet<u8>>().len(), terrain.palette().len());
}

#[test]
fn a_warm_block_allocates_nothing() {
    for terrain in presets(1) {
        let mut block = Block::new();
        let mut fill =
            |x| block.sample(&terrain, Region::new([x, 0, 0], [32; 3]).unwrap()).map(drop).unwrap();
        fill(0);
        fill(32);
        assert_eq!(allocation_counter::measure(|| fill(999)).count_total, 0);
    }
}

#[test]
fn a_bad_layer_is_named() {
    let flat = || Terrain::flat(0.0);
    let cases = [
        (Terrain::flat(f32::NAN), "height is NaN"),
        (flat().add_height(Noise::fbm(1), f32::INFINITY), "amplitude is inf"),
        (flat().add_overhangs(Noise::fbm(1).octaves(99), 1.0), "octaves"),
        (flat().add_caves(Caves::new(1).depth(9.0..=1.0)), "greatest depth"),
        (flat().add_islands(Islands::new(1, 0.0).thickness(-1.0)), "thickness"),
        (flat().add_rule(MaterialRule::new(1).slope(..=120.0)), "slope is 120"),
        (Terrain::from_heightmap(Heightmap::new([1, 1], [1e30]).unwrap(), 1.0), "scaled height"),
    ];
    for (terrain, expected) in cases {
        let error = Block::new()
            .sample(&terrain, Region::new([0; 3], [2; 3]).unwrap())
            .unwrap_err()
            .to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn noise_can_be_scaled_and_offset_and_the_iso_level_moved() {
    let terrain = || {
        Terrain::flat(0.0)
            .add_height(Noise::fbm(1).period(20.0), 9.0)
            .add_overhangs(Noise::fbm(2).period(9.0), 2.0)
    };
    let value = |terrain: Terrain, at: [i32; 3]| {
        Block::new().sample(&terrain, Region::new(at, [1; 3]).unwrap()).unwrap().samples()[0]
    };
    let plain = value(terrain(), [7, 0, -13]);
    assert!((value(terrain().scale_noise(3.0), [21, 0, -39]) - plain).abs() < 1e-4);
    assert!((value(terrain().offset_noise([4.0, 0.0, -20.0]), [3, 0, 7]) - plain).abs() < 1e-4);
    assert_eq!(value(terrain().iso(2.5), [7, 0, -13]), plain - 2.5);
    for (iso, mut block) in [(-6.0, Block::new()), (6.0, Block::new())] {
        let (terrain, region) =
            (Terrain::caves(3).iso(iso), Region::new([0, -150, 0], [40, 220, 40]).unwrap());
        let (grid, surface, bounds) = (
            block.sample(&terrain, region).unwrap(),
            terrain.surface_range().unwrap(),
            terrain.bounds(region),
        );
        for (at, value) in region.points().zip(grid.samples()) {
            assert!(
                bounds.contains(value)
                    && (surface.contains(&(at.y as f32)) || (*value < 0.0) == (at.y < 0))
            );
        }
    }
}

#[test]
fn coarse_samples_under_grass_are_grass_and_keep_their_values() {
    let (terrain, region) = (
        Terrain::flat(7.0).natural_materials(1, -50.0, 200.0),
        Region::new([0, -32, 0], [1, 4, 1]).unwrap().with_step(16).unwrap(),
    );
    let [plain, coarse] = [
        Block::new().sample(&terrain, region).unwrap().to_grid(),
        Block::new().sample_coarse(&terrain, region).unwrap().to_grid(),
    ];
    assert_eq!(plain.samples(), coarse.samples());
    let grass = |grid: &mc_field::Grid| {
        grid.materials().unwrap()[..3].iter().map(|&id| id == 2).collect::<Vec<_>>()
    };
    assert_eq!([grass(&plain), grass(&coarse)], [[false; 3], [false, true, true]]);
}

#[test]
fn a_rule_s_range_includes_its_end_only_if_it_is_written_so() {
    let painted = |rule: MaterialRule| {
        let (terrain, mut block) = (Terrain::flat(0.0).add_rule(rule), Block::new());
        block
            .sample(&terrain, Region::new([0, -3, 0], [1, 3, 1]).unwrap())
            .unwrap()
            .materials()
            .unwrap()
            .to_vec()
    };
    assert_eq!(painted(MaterialRule::new(1).depth(..2.0)), [0, 0, 1]);
    assert_eq!(painted(MaterialRule::new(1).depth(..=2.0)), [0, 1, 1]);
}
