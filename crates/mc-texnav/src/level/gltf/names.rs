//! The names of materials, of their images and of other files.

use super::document::{Document, File, Material, Sampled, Shading};
use crate::rules::Texture;

impl Document {
    pub(super) fn texture(&self, material: &Material) -> Texture {
        let shadings = [&material.pbr_metallic_roughness, &material.extensions.specular_glossiness];
        let image = shadings.into_iter().flatten().find_map(|shading| self.image(shading));
        Texture { material: material.name.clone().unwrap_or_default(), image }
    }

    /// The name of the colour image's file, or if that is embedded, its own or its texture's.
    fn image(&self, shading: &Shading) -> Option<String> {
        let index = |number: f64| (number >= 0.0).then_some(number as usize);
        let texture = index(shading.base_color_texture.as_ref()?.index?)?;
        let Sampled { source, name: texture_name, extensions } = self.textures.get(texture)?;
        let source = source
            .or_else(|| extensions.values().find_map(|extension| extension["source"].as_f64()))?;
        let File { uri, name } = self.images.get(index(source)?)?;
        let file = uri.as_deref().filter(|uri| !uri.starts_with("data:")).map(unescaped);
        file.or_else(|| name.clone()).or_else(|| texture_name.clone())
    }
}

/// A URI with its `%20`s and the like decoded.
pub(super) fn unescaped(uri: &str) -> String {
    let mut parts = uri.split('%');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for part in parts {
        match part
            .split_at_checked(2)
            .and_then(|(code, rest)| Some((u8::from_str_radix(code, 16).ok()?, rest)))
        {
            Some((byte, rest)) => bytes.extend([byte].iter().chain(rest.as_bytes())),
            None => bytes.extend(b"%".iter().chain(part.as_bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
