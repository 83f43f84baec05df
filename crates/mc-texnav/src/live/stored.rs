//! Saving and restoring props and links. These types are the format: a change to one needs a new version.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::LiveNavMesh;
use super::props::{Obstacle, Original, Props};
use crate::error::Error;
use crate::level::StoredLevel;
use crate::navmesh::{Envelope, OffMeshLink};

const ENVELOPE: Envelope = Envelope {
    signature: b"MCPROPS\0",
    version: 1,
    name: "a live navmesh's saved props",
    advice: "use an earlier save",
};

#[derive(Serialize, Deserialize)]
struct Stored {
    props: Numbered<StoredProp>,
    /// A link is written as its own form.
    links: Numbered<OffMeshLink>,
}

/// Things under the numbers that name them, which are also the order that they were added in.
#[derive(Serialize, Deserialize)]
struct Numbered<T> {
    latest: u64,
    items: BTreeMap<u64, T>,
}

#[derive(Serialize, Deserialize)]
enum StoredProp {
    Level(StoredLevel),
    Obstacle { center: [f64; 3], half_size: [f64; 3], is_round: bool, yaw: f64 },
}

impl<T> Numbered<T> {
    /// Checks that the numbers start at 1, and leave room for more under `limit`.
    fn check(&self, limit: u64) -> Result<(), String> {
        if self.latest < limit && self.items.keys().all(|number| (1..=self.latest).contains(number))
        {
            return Ok(());
        }
        Err("a prop or a link has a number out of range".into())
    }
}

impl StoredProp {
    fn of(original: &Original) -> Self {
        match *original {
            Original::Level(ref level) => Self::Level(StoredLevel::of(level)),
            Original::Obstacle(Obstacle { center, half_size, is_round, yaw }) => {
                Self::Obstacle { center: center.into(), half_size: half_size.into(), is_round, yaw }
            }
        }
    }

    fn restore(self) -> Result<Original, String> {
        Ok(match self {
            Self::Level(level) => Original::Level(level.restore()?),
            Self::Obstacle { center, half_size, is_round, yaw } => {
                let (center, half_size) = (center.into(), half_size.into());
                Original::Obstacle(Obstacle { center, half_size, is_round, yaw })
            }
        })
    }
}

impl LiveNavMesh {
    /// Its levels, obstacles and off-mesh links as bytes, for a [blob](mc_chunks::World::set_blob)
    /// of a saved game. The same props give the same bytes.
    ///
    /// ```
    /// # use mc_texnav::{mc_chunks::{Terrain, World}, *};
    /// # let mut world = World::new(Terrain::flat(0.5));
    /// let mut live = LiveNavMesh::new(&world, Rules::built_in(), NavMeshSettings::new())?;
    /// let tower = live.add_obstacle(&Obstacle::cylinder([0.0, 0.0, 0.0], 2.0, 9.0))?;
    /// world.set_blob("props", live.props_to_bytes()?)?;
    ///
    /// let mut again = LiveNavMesh::new(&world, Rules::built_in(), NavMeshSettings::new())?;
    /// again.restore_props(world.blob("props")?.expect("it was set"))?;
    /// again.update(&world)?;
    /// assert!(again.remove_prop(tower));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::SavedProps`] if they cannot be encoded.
    pub fn props_to_bytes(&self) -> Result<Vec<u8>, Error> {
        let props =
            self.props.placed.iter().map(|(id, placed)| (id.0, StoredProp::of(&placed.original)));
        let links = self.mesh.jumps.iter().map(|(&id, jump)| (id.into(), jump.link.clone()));
        let stored = Stored {
            props: Numbered { latest: self.props.added, items: props.collect() },
            links: Numbered { latest: self.mesh.jumps_added.into(), items: links.collect() },
        };
        ENVELOPE.seal(&stored).map_err(|reason| Error::SavedProps { reason })
    }

    /// Puts [saved](Self::props_to_bytes) props and links in place of all that it has, under the ids
    /// that they had. Links count at once, and props from the next update on. With the same rules,
    /// settings and loaded chunks, its routes are then those from before the save, bit for bit.
    ///
    /// # Errors
    ///
    /// [`Error::SavedProps`] if the bytes are damaged or of a later version, or if the rules lack a
    /// method that a link names. Nothing has changed then.
    pub fn restore_props(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.restore(bytes).map_err(|reason| Error::SavedProps { reason })
    }

    fn restore(&mut self, bytes: &[u8]) -> Result<(), String> {
        let Stored { props, links } = ENVELOPE.unseal(bytes)?;
        props.check(u64::MAX / 2)?;
        links.check(u32::MAX.into())?;
        let mut restored = Props::default();
        for (number, prop) in props.items {
            restored.added = number - 1;
            let added = prop.restore().and_then(|original| {
                restored
                    .add(original, &self.mesh.builder, self.margin())
                    .map_err(|error| error.to_string())
            });
            added.map_err(|reason| format!("prop {number}: {reason}"))?;
        }
        restored.added = props.latest;
        let jumps = links.items.into_iter().map(|(number, link)| {
            let jump =
                self.mesh.jump_of(link).map_err(|error| format!("link {number}: {error}"))?;
            Ok((number as u32, jump))
        });
        let jumps = jumps.collect::<Result<Vec<_>, String>>()?;

        for placed in self.props.placed.values().chain(restored.placed.values()) {
            self.schedule.mark_edited(placed.tiles.iter().copied());
        }
        self.props = restored;
        let old: Vec<_> = self.mesh.off_mesh_links().map(|(id, ..)| id).collect();
        old.into_iter().for_each(|id| drop(self.mesh.remove_off_mesh_link(id)));
        jumps.into_iter().for_each(|(id, jump)| self.mesh.insert_jump(id, &jump));
        self.mesh.for_each_size(|mesh| mesh.jumps_added = links.latest as u32);
        Ok(())
    }
}
