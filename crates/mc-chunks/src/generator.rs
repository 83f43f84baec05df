//! The source of a world's unedited samples.

use std::any::Any;
use std::sync::Arc;

use mc_field::{Field, Material, Terrain};

/// A field as the source of a world, with what a save records about it.
///
/// Any [`Field`] converts into one: a [`Terrain`] (which may wrap a heightmap), a
/// [`GridField`](mc_field::GridField) over an imported volume, or a closure.
#[derive(Clone)]
#[must_use]
pub struct Generator {
    pub(crate) field: Arc<dyn Field>,
    /// The same field, if it is one that a save can hold whole.
    pub(crate) terrain: Option<Arc<Terrain>>,
    pub(crate) name: Option<String>,
    pub(crate) palette: Vec<Material>,
}

impl Generator {
    /// Wraps `field`. A [`Terrain`] brings its own palette.
    pub fn new(field: impl Field + 'static) -> Self {
        let field = Arc::new(field);
        let any: Arc<dyn Any + Send + Sync> = field.clone();
        let terrain = any
            .downcast::<Terrain>()
            .or_else(|any| any.downcast::<Arc<Terrain>>().map(Arc::unwrap_or_clone))
            .ok();
        let palette = terrain.as_ref().map_or(Vec::new(), |terrain| terrain.palette().to_vec());
        Self { field, terrain, name: None, palette }
    }

    /// Names a field of your own, and its settings, as in `"caves v2, seed 7"`. A save then opens
    /// with any generator of that name and no other. Without a name, it is recognised by its
    /// values at a few points.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Names the materials: a material's id is its position here.
    pub fn with_palette(self, materials: impl IntoIterator<Item = Material>) -> Self {
        Self { palette: materials.into_iter().collect(), ..self }
    }
}

impl<F: Field + 'static> From<F> for Generator {
    fn from(field: F) -> Self {
        Self::new(field)
    }
}

impl std::fmt::Debug for Generator {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Generator")
            .field("name", &self.name)
            .field("terrain", &self.terrain)
            .finish_non_exhaustive()
    }
}
