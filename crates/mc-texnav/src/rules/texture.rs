//! The names that rules match.

/// What a triangle is covered with: a material's name, and perhaps its image's. Rules match either.
/// A string converts into one with no image.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Texture {
    pub(crate) material: String,
    pub(crate) image: Option<String>,
}

impl Texture {
    /// A material with an image file, which need not exist.
    pub fn with_image(material: impl Into<String>, image: impl Into<String>) -> Self {
        Self { material: material.into(), image: Some(image.into()) }
    }

    /// The material's name, which is empty for triangles that have none.
    pub fn material(&self) -> &str {
        &self.material
    }

    /// The image's name.
    pub fn image(&self) -> Option<&str> {
        self.image.as_deref()
    }
}

impl From<&str> for Texture {
    fn from(material: &str) -> Self {
        Self { material: material.to_owned(), image: None }
    }
}

impl std::fmt::Display for Texture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:?}", self.material)?;
        self.image.iter().try_for_each(|image| write!(f, " ({image:?})"))
    }
}
