//! A world in one file: what the header says about it, and opening and making the file.

use std::path::Path;
use std::sync::Arc;

use glam::IVec3;
use mc_field::internal::files::Draft;
use mc_field::{Block, Region};

use super::blobs::Blobs;
use super::sqlite::{self, Changes, SqliteStore, file_error};
use super::stored::{Header, Identity};
use crate::{ChunkKey, Error, Generator, Store, World, half};

/// How many chunks are held in memory at once while a world is copied to a new file.
const BATCH: usize = 1024;

impl Identity {
    fn of(generator: &Generator) -> Result<Self, Error> {
        Ok(match (&generator.terrain, &generator.name) {
            (Some(terrain), _) => {
                // JSON would store a NaN setting as null, and the file would never open again.
                terrain.surface_range()?;
                Self::Terrain(terrain.clone())
            }
            (None, Some(name)) => Self::Named(name.clone()),
            (None, None) => {
                let (mut probes, mut block) = (Vec::new(), Block::new());
                for step in [3, 13, 71] {
                    let region =
                        Region::new(IVec3::new(2, 1, 3) - step, [4; 3])?.with_step(step as u32)?;
                    probes.extend(
                        block
                            .sample(&*generator.field, region)?
                            .samples()
                            .iter()
                            .map(|&value| half::decode(half::encode(value))),
                    );
                }
                Self::Probes(probes)
            }
        })
    }

    fn matches(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Terrain(a), Self::Terrain(b)) => a == b,
            (Self::Named(a), Self::Named(b)) => a == b,
            // Loosely, since a user's field may round differently on another platform.
            (Self::Probes(a), Self::Probes(b)) => {
                a.len() == b.len()
                    && a.iter().zip(b).all(|(a, b)| (a - b).abs() <= 1e-3 + 2e-3 * a.abs())
            }
            _ => false,
        }
    }

    fn describe(&self) -> String {
        match self {
            Self::Terrain(_) => "a Terrain".into(),
            Self::Named(name) => format!("the generator {name:?}"),
            Self::Probes(_) => "an unnamed generator".into(),
        }
    }
}

impl World {
    /// Opens a world whose generator is a [`Terrain`](crate::Terrain), which the file holds.
    /// Nothing is loaded yet, and [`save`](Self::save) writes to the same file.
    ///
    /// Chunks are read from the file as they are needed. To look at a file that a running game
    /// saves to, use [`open_copy`](Self::open_copy).
    ///
    /// # Errors
    ///
    /// If the file is missing, damaged, locked for five seconds, of a newer format, or was made
    /// with a generator of your own.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_file(path.as_ref(), None)
    }

    /// Opens a world with a generator of your own, which must be the one that it was saved with.
    pub fn open_with(
        path: impl AsRef<Path>,
        generator: impl Into<Generator>,
    ) -> Result<Self, Error> {
        Self::open_file(path.as_ref(), Some(generator.into()))
    }

    /// Reads one whole save into memory, still compressed, and closes the file. Later saves by
    /// others do not show in it, and its own stay in memory until [`save_as`](Self::save_as).
    ///
    /// `generator` is `None` for a world on a [`Terrain`](crate::Terrain).
    ///
    /// # Errors
    ///
    /// Those of [`open`](Self::open).
    pub fn open_copy(path: impl AsRef<Path>, generator: Option<Generator>) -> Result<Self, Error> {
        let (header, store) = sqlite::read_whole(path.as_ref())?;
        Self::with_header(path.as_ref(), &header, generator, Arc::new(store))
    }

    fn open_file(path: &Path, generator: Option<Generator>) -> Result<Self, Error> {
        let file = Arc::new(SqliteStore::open(path)?);
        let mut world = Self::with_header(path, &file.header(), generator, file.clone())?;
        world.keeping.file = Some(file);
        Ok(world)
    }

    fn with_header(
        path: &Path,
        header: &[u8],
        generator: Option<Generator>,
        store: Arc<dyn Store>,
    ) -> Result<Self, Error> {
        let Header { settings, materials, generator: stored } = serde_json::from_slice(header)
            .map_err(|error| file_error(path, format!("its header cannot be read: {error}")))?;
        let mismatch = |given: String| {
            let given = if given == stored.describe() {
                "this one, whose settings differ".into()
            } else {
                given
            };
            Error::OtherGenerator { path: path.to_owned(), stored: stored.describe(), given }
        };
        let generator = match (generator, &stored) {
            (Some(generator), _) => match Identity::of(&generator)? {
                given if stored.matches(&given) => generator,
                given => return Err(mismatch(given.describe())),
            },
            (None, Identity::Terrain(terrain)) => Generator::new(terrain.clone()).with_palette([]),
            (None, _) => return Err(mismatch("a Terrain".into())),
        };
        let generator = if generator.palette.is_empty() {
            generator.with_palette(materials)
        } else {
            generator
        };
        Self::with_store(generator, settings, store)
    }

    /// Saves the whole world and its blobs to a file, which becomes its store. Another file at
    /// `path` is replaced only once the new one is complete. To the world's own file, this is a
    /// [`save`](Self::save).
    ///
    /// # Errors
    ///
    /// [`Error::Conflict`] if another world has saved to this one's own file, and [`Error::File`]
    /// if the file cannot be written. The world keeps its edits and its store.
    pub fn save_as(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        // If that one failed, this one covers its chunks too.
        let _ = self.finish_save();
        let header = Header {
            settings: self.settings.clone(),
            materials: self.palette().to_vec(),
            generator: Identity::of(&self.generator)?,
        };
        let header = serde_json::to_vec(&header).map_err(|error| file_error(path, error))?;
        if let Some(own) = self.keeping.file.as_ref().filter(|own| own.is_named(path)) {
            let save = self.unsaved();
            own.write(Changes {
                header: Some(header),
                chunks: save.records()?,
                blobs: save.blobs,
            })?;
        } else {
            let file = Arc::new(self.write_file(path, &header)?);
            (self.sources.store, self.keeping.file) = (file.clone(), Some(file));
        }
        self.mark_saved(self.moment());
        Ok(())
    }

    fn write_file(&self, path: &Path, header: &[u8]) -> Result<SqliteStore, Error> {
        let (draft, _) = Draft::create(path).map_err(|error| file_error(path, error))?;
        let store = SqliteStore::create(draft.path(), header, path)?;
        let mut keys: Vec<ChunkKey> = self.edited_chunks().collect();
        keys.sort_unstable();
        for batch in keys.chunks(BATCH) {
            let record =
                |&key: &ChunkKey| Ok((key, self.sources.packed(key, self.source(key).data)?));
            let chunks = batch.iter().map(record).collect::<Result<_, Error>>()?;
            store.write(Changes { chunks, ..Changes::default() })?;
        }
        let blobs = self.keeping.blobs.changes_since(&Blobs::default());
        store.write(Changes { blobs, ..Changes::default() })?;

        let target = draft.target().to_owned();
        store.reopen_as(path, || draft.finish_after(|| sqlite::make_way(&target)))
    }
}
