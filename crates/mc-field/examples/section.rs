//! A terrain made from layers and materials, drawn as a vertical section in text.

use mc_field::{Block, Caves, Error, Islands, Material, MaterialRule, Noise, Region, Terrain};

// A material's id is its place in the palette, and whatever no rule paints is material 0.
const MATERIALS: [(&str, [u8; 3], char); 4] = [
    ("rock", [120, 116, 110], '#'),
    ("soil", [120, 85, 55], ':'),
    ("grass", [90, 140, 60], '"'),
    ("gold", [230, 190, 60], '$'),
];
const SOIL: u8 = 1;
const GRASS: u8 = 2;
const GOLD: u8 = 3;

fn main() -> Result<(), Error> {
    let terrain = Terrain::flat(0.0)
        .add_height(Noise::fbm(1).period(48.0), 12.0)
        .add_islands(Islands::new(2, 18.0).period(32.0).thickness(8.0))
        .add_overhangs(Noise::perlin(3).period(12.0), 2.0)
        .add_caves(Caves::new(4).period(32.0).radius(2.5).depth(10.0..=20.0))
        .with_palette(MATERIALS.map(|(name, color, _)| Material::new(name, color)))
        // Later rules paint over earlier ones, so the grass must follow the soil.
        .add_rule(MaterialRule::new(SOIL).depth(..=4.0))
        .add_rule(MaterialRule::new(GRASS).depth(..=1.5).slope(..=40.0))
        .add_rule(MaterialRule::new(GOLD).depth(6.0..).veins(Noise::perlin(5).period(7.0), 0.5));

    let (width, height, bottom) = (72, 48, -24);
    let mut block = Block::new();
    let grid = block.sample(&terrain, Region::new([0, bottom, 0], [width, height, 1])?)?;

    for y in (0..height).rev() {
        let row: String = (0..width)
            .map(|x| match (grid.get([x, y, 0]), grid.material([x, y, 0])) {
                // Air has a material too, so only the sign says what is solid.
                (Some(value), Some(id)) if value < 0.0 => MATERIALS[usize::from(id)].2,
                _ => ' ',
            })
            .collect();
        println!("{:>3} |{row}|", bottom + y as i32);
    }
    for (name, _, symbol) in MATERIALS {
        println!("{symbol} {name}");
    }
    Ok(())
}
