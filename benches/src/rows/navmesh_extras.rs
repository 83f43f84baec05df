//! What several sizes, and found links, add to building a level.

use std::time::Duration;

use anyhow::{Result, ensure};
use mc_texnav::{Level, NavMesh, NavMeshSettings, Rules, Size};

use super::navmesh_build::LEVELS;
use crate::{Contest, Inputs, Row, held_heap, levels, megabytes, timed};

pub(super) fn rows() -> Vec<Row> {
    vec![
        Row::new("texnav/sizes", "three builds of ours", |inputs| {
            Extras::of_sizes(inputs, NavMeshSettings::new(), sizes())
        })
        .at_least(1.6)
        .untracked(),
        Row::new("texnav/sizes-alike", "three builds of ours", |inputs| {
            let sizes = [("thin", 0.3), ("usual", 0.6), ("wide", 1.2)]
                .map(|(name, radius)| Size::new(name, radius, 2.0));
            Extras::of_sizes(inputs, NavMeshSettings::new().stride(0.3), sizes)
        })
        .untracked(),
        Row::new("texnav/links", "ours with no links", |inputs| {
            Extras::of(inputs, with_links(), vec![NavMeshSettings::new()])
        })
        .at_least(0.7)
        .untracked(),
    ]
}

/// The first is the default agent.
pub(super) fn sizes() -> [Size; 3] {
    [Size::new("person", 0.6, 2.0), Size::new("dog", 0.3, 0.8), Size::new("ogre", 1.2, 3.5)]
}

pub(super) fn with_links() -> NavMeshSettings {
    NavMeshSettings::new().max_jump(3.0).max_drop(4.0).max_climb(2.0)
}

/// One build of each level, beside some plainer ones.
struct Extras {
    levels: Vec<(&'static str, Level)>,
    settings: NavMeshSettings,
    plain: Vec<NavMeshSettings>,
    /// The last times of each level, ours and the others'.
    times: [Vec<Duration>; 2],
    caveat: &'static str,
}

fn build(level: &Level, settings: &NavMeshSettings) -> Result<NavMesh> {
    Ok(NavMesh::build(level, Rules::built_in(), settings.clone().parallel(false))?)
}

impl Extras {
    fn of_sizes(
        inputs: &Inputs,
        base: NavMeshSettings,
        sizes: [Size; 3],
    ) -> Result<Box<dyn Contest>> {
        let alone = sizes.iter().map(|size| base.clone().add_size(size.clone())).collect();
        Self::of(inputs, sizes.into_iter().fold(base, NavMeshSettings::add_size), alone)
    }

    fn of(
        inputs: &Inputs,
        settings: NavMeshSettings,
        plain: Vec<NavMeshSettings>,
    ) -> Result<Box<dyn Contest>> {
        let levels = LEVELS
            .into_iter()
            .map(|source| Ok((source.name, source.open(inputs)?)))
            .collect::<Result<_>>()?;
        Ok(Box::new(Self {
            levels,
            settings,
            plain,
            times: Default::default(),
            caveat: levels::caveat(inputs),
        }))
    }

    /// The geometric mean over the levels.
    fn run(&mut self, side: usize) -> Result<Duration> {
        let all = if side == 0 { std::slice::from_ref(&self.settings) } else { &self.plain };
        let time = |(_, level): &(_, Level)| {
            timed(|| all.iter().try_for_each(|settings| build(level, settings).map(drop)))
        };
        self.times[side] = self.levels.iter().map(time).collect::<Result<_>>()?;
        let product: f64 = self.times[side].iter().map(Duration::as_secs_f64).product();
        Ok(Duration::from_secs_f64(product.powf(1.0 / self.levels.len() as f64)))
    }
}

impl Contest for Extras {
    fn ours(&mut self) -> Result<Duration> {
        self.run(0)
    }

    fn peer(&mut self) -> Result<Duration> {
        self.run(1)
    }

    fn verify(&mut self) -> Result<String> {
        let area = |mesh: &NavMesh| mesh.regions().map(|region| region.area()).sum::<f64>();
        let (mut notes, mut bytes, mut links) = (Vec::new(), [0; 2], 0);
        for (index, (name, level)) in self.levels.iter().enumerate() {
            let (whole, held) = held_heap(|| build(level, &self.settings))?;
            (bytes[0], links) = (bytes[0] + held, links + whole.found_links().count());
            for settings in &self.plain {
                let (plain, held) = held_heap(|| build(level, settings))?;
                let own = plain.sizes().next().map_or(Ok(&whole), |size| whole.size(size))?;
                ensure!(
                    (area(own) / area(&plain) - 1.0).abs() < 0.01,
                    "{name}: the two sides cover different ground"
                );
                bytes[1] += held;
            }
            notes.push(format!(
                "{name} {:.2}×",
                self.times[1][index].div_duration_f64(self.times[0][index])
            ));
        }
        let links = if links > 0 { format!("{links} links; ") } else { String::new() };
        Ok(format!(
            "{}; {links}{} against {}{}",
            notes.join(", "),
            megabytes(bytes[0]),
            megabytes(bytes[1]),
            self.caveat
        ))
    }
}
