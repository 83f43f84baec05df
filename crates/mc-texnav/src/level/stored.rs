//! The stored form of a level. It is part of saved props, and has their version.

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::{Level, Triangle, check_moved};
use crate::rules::Texture;

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredLevel {
    textures: Vec<StoredTexture>,
    triangles: Vec<StoredTriangle>,
}

#[derive(Serialize, Deserialize)]
struct StoredTexture {
    material: String,
    image: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct StoredTriangle {
    corners: [[f64; 3]; 3],
    texture: u32,
    is_double_sided: bool,
}

impl StoredLevel {
    pub(crate) fn of(level: &Level) -> Self {
        let texture = |Texture { material, image }| StoredTexture { material, image };
        let triangle = |&Triangle { corners, texture, is_double_sided }: &Triangle| {
            StoredTriangle { corners: corners.map(Into::into), texture, is_double_sided }
        };
        Self {
            textures: level.textures.iter().cloned().map(texture).collect(),
            triangles: level.triangles.iter().map(triangle).collect(),
        }
    }

    pub(crate) fn restore(self) -> Result<Level, String> {
        let mut level = Level::new();
        level.reserve(self.triangles.len()).map_err(|error| error.to_string())?;
        let number =
            |StoredTexture { material, image }| level.number_of(Texture { material, image });
        let numbers: Vec<u32> = self.textures.into_iter().map(number).collect();
        for StoredTriangle { corners, texture, is_double_sided } in self.triangles {
            level.triangles.push(Triangle {
                corners: check_moved(corners.map(DVec3::from))
                    .map_err(|error| error.to_string())?,
                texture: *numbers.get(texture as usize).ok_or("a triangle's texture is missing")?,
                is_double_sided,
            });
        }
        Ok(level)
    }
}
