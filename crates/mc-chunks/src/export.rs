//! One mesh of a whole box.

use std::ops::RangeInclusive;

use glam::IVec3;
use mc_field::{Block, Field, Region};
use mc_mesh::{Mesh, MeshSettings, Mesher};

use crate::reading::with_buffer;
use crate::{Contents, Error, SampleBox, World};

impl World {
    /// Meshes `area`, loaded or not, into one welded mesh whose origin is at the box's lowest
    /// corner. The settings' cell size is replaced by the world's.
    pub fn mesh_box(
        &self,
        area: impl Into<SampleBox>,
        settings: &MeshSettings,
    ) -> Result<Mesh, Error> {
        let area = self.layout().check_inside(area.into())?;
        let settings = settings.clone().cell_size(self.cell_size() as f32);
        let (field, mut mesh) = (Shifted { world: self, origin: area.min() }, Mesh::new());
        let result = Mesher::new().mesh_field(
            &field,
            Region::new(IVec3::ZERO, area.dims())?,
            &settings,
            &mut mesh,
        );
        result.map(|()| mesh).map_err(|error| Error::from(error).unwrapped())
    }
}

/// A world as a field with its origin moved. It is sampled only at step 1.
struct Shifted<'a> {
    world: &'a World,
    origin: IVec3,
}

impl Shifted<'_> {
    fn area(&self, region: Region) -> SampleBox {
        SampleBox::new(region.origin() + self.origin, region.last() + self.origin)
    }
}

impl Field for Shifted<'_> {
    fn fill(&self, block: &mut Block) -> Result<(), mc_field::Error> {
        let read = with_buffer(|buffer| {
            self.world.sources.read(
                &|key| self.world.source(key),
                self.area(block.region()),
                buffer,
            )?;
            let (values, materials) = block.values_and_materials_mut();
            materials.copy_from_slice(&buffer.samples.materials);
            values.copy_from_slice(buffer.grid()?.samples());
            Ok::<(), Error>(())
        });
        read.map_err(|error| mc_field::Error::Custom(error.into()))
    }

    fn bounds(&self, region: Region) -> RangeInclusive<f32> {
        let world = self.world;
        let all = |contents| {
            world
                .layout()
                .parts(self.area(region))
                .all(|(key, part)| world.sources.is_all(world.source(key), part, contents))
        };
        let least = if all(Contents::Air) { 0.0 } else { f32::MIN };
        least..=if all(Contents::Solid) { -f32::MIN_POSITIVE } else { f32::MAX }
    }
}
