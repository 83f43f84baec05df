//! A follower that meshes a world out to the horizon, in less detail with distance.
//!
//! The meshes on show always belong to one plan and one revision. A new plan's meshes are made in
//! the background, and go in together with the last edits that they missed.

mod edits;
mod job;
mod join;
mod key;
mod plan;
mod sampling;
mod settings;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use mc_field::internal::check_setting;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::jobs::{self, Jobs, RETRY_AFTER};
use crate::meshes::making::{Maker, around};
use crate::{Change, ChunkKey, ChunkMesh, Error, MeshEvent, Revision, SampleBox, World};
use edits::EditIndex;
use job::{Job, Made, Order};
pub use key::DetailKey;
use plan::{MAX_LEVEL, Plan};
pub use settings::DetailSettings;

/// How many chunks a background job takes at least. Most have no surface.
const CHUNKS_PER_JOB: usize = 4;

/// Meshes in nested levels around each of a world's viewers, with no crack between them. It is used
/// as [`ChunkMeshes`](crate::ChunkMeshes) is, and in its place.
///
/// Chunks within a viewer's own distance, and those loaded by request, are at full detail. Each
/// further level has cells twice the size and reaches twice as far.
///
/// ```
/// use mc_chunks::{DetailMeshes, DetailSettings, Terrain, World};
///
/// let mut world = World::new(Terrain::hills(42));
/// world.add_viewer([0.0, 20.0, 0.0], 32.0)?;
/// let mut meshes = DetailMeshes::new(DetailSettings::new().distance(1000.0))?;
/// assert!(meshes.update(&world).count() > 0);
/// assert_eq!(meshes.iter().map(|chunk| chunk.key().level()).max(), Some(4));
/// # Ok::<(), mc_chunks::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct DetailMeshes {
    settings: DetailSettings,
    pub(crate) maker: Maker,
    seen: Revision,
    edits: EditIndex,
    plan: Plan,
    meshes: FxHashMap<DetailKey, ChunkMesh<DetailKey>>,
    /// Whether the plan must be made again, and whether all its meshes must.
    must_plan: bool,
    must_remake: bool,
    /// Chunks of any level, shown or not, that edits have reached since the last batch began.
    dirty: FxHashSet<DetailKey>,
    next: Option<Next>,
    /// The edited chunks being remade, and the plan that goes in with them.
    batch: Jobs<Vec<Made>>,
    closing: Option<Next>,
    retry_at: Option<Instant>,
    /// The chunks to report, each with whether it had a mesh when the caller last heard.
    touched: BTreeMap<DetailKey, bool>,
    failures: Vec<(DetailKey, Arc<Error>)>,
}

/// A plan whose meshes are being made.
#[derive(Debug)]
struct Next {
    plan: Plan,
    to_start: Vec<DetailKey>,
    jobs: Jobs<Vec<Made>>,
    made: Vec<Made>,
    /// Chunks that edits have reached since it began.
    missed: FxHashSet<DetailKey>,
}

impl DetailMeshes {
    /// A follower with no meshes yet.
    pub fn new(settings: DetailSettings) -> Result<Self, Error> {
        let mut meshes = Self::default();
        meshes.set_settings(settings).map(|()| meshes)
    }

    /// Changes the settings. The meshes on show stay until the new ones are ready.
    pub fn set_settings(&mut self, settings: DetailSettings) -> Result<(), Error> {
        check_setting("the distance", settings.distance, 0.0..=f64::INFINITY)?;
        if settings.clone().distance(self.settings.distance) != self.settings {
            self.start_again();
        }
        (self.must_plan, self.settings) = (self.must_plan || settings != self.settings, settings);
        Ok(())
    }

    /// A chunk's mesh, if it is on show and has a surface.
    pub fn get(&self, key: DetailKey) -> Option<&ChunkMesh<DetailKey>> {
        self.meshes.get(&key)
    }

    /// Every mesh, in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = &ChunkMesh<DetailKey>> {
        self.meshes.values()
    }

    /// Whether the meshes show `world` as it is now, for about where its viewers are.
    pub fn is_current(&self, world: &World) -> bool {
        self.seen == world.revision()
            && self.dirty.is_empty()
            && self.batch.is_idle()
            && self.next.is_none()
            && !self.needs_a_plan(world)
    }

    /// Brings every mesh up to date before it returns, and says what changed. If any chunk fails,
    /// nothing changes.
    pub fn update<'a>(
        &'a mut self,
        world: &World,
    ) -> impl Iterator<Item = MeshEvent<'a, DetailKey>> + use<'a> {
        self.catch_up(world);
        // What is under way is redone here, since waiting on the pool from inside it could hang.
        if !self.batch.is_idle() {
            self.start_again();
        }
        self.must_plan |= self.next.take().is_some();
        let mut next = self.needs_a_plan(world).then(|| self.begin(world));
        let mut keys = std::mem::take(&mut self.dirty);
        keys.extend(next.iter_mut().flat_map(|next| next.to_start.drain(..)));
        let made = self.job(world, next.as_ref().map_or(&self.plan, |next| &next.plan), keys).run();
        self.install(next, made);
        self.events()
    }

    /// The per-frame form of [`update`](Self::update): starts meshing in the background and takes
    /// what has finished, for about `budget` at most. It never waits.
    ///
    /// The events of one call belong together. Applied before the next frame is drawn, they never
    /// leave a hole or two surfaces.
    pub fn poll<'a>(
        &'a mut self,
        world: &World,
        budget: Duration,
    ) -> impl Iterator<Item = MeshEvent<'a, DetailKey>> + use<'a> {
        let start = Instant::now();
        self.catch_up(world);
        if self.retry_at.is_none_or(|due| due <= start) {
            self.finish_batch();
            if self.next.is_none() && self.closing.is_none() && self.needs_a_plan(world) {
                self.next = Some(self.begin(world));
            }
            if let Some(mut next) = self.next.take() {
                jobs::within(budget, start, || self.advance(world, &mut next));
                self.next = Some(next);
            }
            self.start_batch(world);
            if !world.parallel {
                self.finish_batch();
            }
        }
        self.events()
    }

    fn needs_a_plan(&self, world: &World) -> bool {
        self.must_plan
            || !self
                .plan
                .outlook
                .is_near(world, f64::from(world.layout().chunk_size.min_element()) / 4.0)
    }

    fn begin(&mut self, world: &World) -> Next {
        let plan = self.plan.next(world, &self.settings);
        let is_new = |(key, finer): &(&DetailKey, &u32)| {
            self.must_remake || self.plan.leaves.get(key) != Some(finer)
        };
        let mut to_start: Vec<DetailKey> =
            plan.leaves.iter().filter(is_new).map(|(&key, _)| key).collect();
        to_start.sort_unstable();
        self.must_plan = false;
        Next {
            plan,
            to_start,
            jobs: Jobs::default(),
            made: Vec::new(),
            missed: FxHashSet::default(),
        }
    }

    /// Takes a result of the next plan and starts a job for it, and says whether it could do either.
    fn advance(&self, world: &World, next: &mut Next) -> bool {
        let finished = next.jobs.take().map(|made| next.made.extend(made)).is_some();
        // Few at a time, so that an edit's batch never queues behind many.
        let starts =
            !next.to_start.is_empty() && next.jobs.has_room_for(if world.parallel { 8 } else { 0 });
        if starts {
            let keys = next.to_start.split_off(
                next.to_start.len().saturating_sub(self.maker.chunks_per_job().max(CHUNKS_PER_JOB)),
            );
            let job = self.job(world, &next.plan, keys);
            next.jobs.spawn(world.parallel, move || job.run());
        }
        finished || starts
    }

    /// One batch at a time, never cancelled, so a chunk edited every frame still gets meshes.
    fn start_batch(&mut self, world: &World) {
        if !self.batch.is_idle() {
            return;
        }
        self.closing = self.next.take_if(|next| next.to_start.is_empty() && next.jobs.is_idle());
        let mut keys = std::mem::take(&mut self.dirty);
        self.next.iter_mut().for_each(|next| next.missed.extend(&keys));
        keys.extend(self.closing.iter_mut().flat_map(|next| next.missed.drain()));
        // Meshes with other settings, or of another world, would not meet these.
        if self.closing.is_some() || !keys.is_empty() && !self.must_remake {
            let job =
                self.job(world, self.closing.as_ref().map_or(&self.plan, |next| &next.plan), keys);
            self.batch.spawn(world.parallel, move || job.run());
        }
    }

    fn finish_batch(&mut self) {
        if let Some(made) = self.batch.take() {
            let next = self.closing.take();
            self.install(next, made);
        }
    }

    /// A job for those of `keys` that are in `plan`.
    fn job(&self, world: &World, plan: &Plan, keys: impl IntoIterator<Item = DetailKey>) -> Job {
        let order = |key| {
            Some(Order {
                key,
                finer: *plan.leaves.get(&key)?,
                edited: self.edits.near(key, world.layout().chunk_size),
            })
        };
        let orders: Vec<Order> = keys.into_iter().filter_map(order).collect();
        let finest = orders
            .iter()
            .filter(|order| order.key.level() == 0)
            .flat_map(|order| around(ChunkKey::new(order.key.coords())));
        let snapshot =
            world.snapshot_of(finest.chain(orders.iter().flat_map(|order| &order.edited).copied()));
        Job {
            orders,
            snapshot,
            settings: self.settings.clone(),
            maker: self.maker.clone(),
            parallel: world.parallel,
        }
    }

    /// Puts in a batch and the plan that it closes, all or nothing.
    fn install(&mut self, mut next: Option<Next>, batch: Vec<Made>) {
        let made: BTreeMap<_, _> =
            next.iter_mut().flat_map(|next| next.made.drain(..)).chain(batch).collect();
        if made.values().any(Result::is_err) {
            self.failures
                .extend(made.into_iter().filter_map(|(key, mesh)| Some((key, mesh.err()?.into()))));
            self.retry_at = Some(Instant::now() + RETRY_AFTER);
            return self.start_again();
        }
        if let Some(next) = next {
            (self.plan, self.must_remake) = (next.plan, false);
            for (key, _) in self.meshes.extract_if(|key, _| !self.plan.leaves.contains_key(key)) {
                self.touched.entry(key).or_insert(true);
            }
        }
        for (key, mesh) in made.into_iter().filter_map(|(key, mesh)| Some((key, mesh.ok()?))) {
            if self.meshes.get(&key) != mesh.as_ref() {
                self.touched.entry(key).or_insert(self.meshes.remove(&key).is_some());
                self.meshes.extend(mesh.map(|mesh| (key, mesh)));
            }
        }
    }

    fn start_again(&mut self) {
        (self.next, self.closing, self.batch, self.must_plan, self.must_remake) =
            (None, None, Jobs::default(), true, true);
    }

    /// Reads what the world has done since the last call.
    fn catch_up(&mut self, world: &World) {
        self.touched.clear();
        self.failures.clear();
        let Some(changes) =
            world.changes_since(std::mem::replace(&mut self.seen, world.revision()))
        else {
            self.edits = EditIndex::default();
            world.edited_chunks().for_each(|key| self.edits.add(key));
            return self.start_again();
        };
        let layout = world.layout();
        for area in changes
            .filter_map(|change| if let Change::Samples(area) = change { Some(area) } else { None })
        {
            let is_edited =
                |key: &ChunkKey| world.chunks.get(key).is_some_and(|chunk| chunk.edited.is_some());
            let mut whole = area;
            // An edited chunk's surface gives coarse samples their materials, all over it.
            for key in layout.parts(area).map(|(key, _)| key).filter(is_edited) {
                self.edits.add(key);
                whole = whole.union(layout.samples_of(key));
            }
            for level in 0..=MAX_LEVEL {
                // A sample moves normals a step away, and gives its material to one a step below.
                let (area, reach) = if level == 0 { (area, 1) } else { (whole, 2 << level) };
                self.dirty.extend(DetailKey::over(
                    SampleBox::new(area.min() - reach - 1, area.max() + reach),
                    level,
                    layout.chunk_size,
                ));
            }
        }
    }

    fn events(&self) -> impl Iterator<Item = MeshEvent<'_, DetailKey>> {
        let changes = self
            .touched
            .iter()
            .filter_map(|(&key, &had_mesh)| MeshEvent::of(key, had_mesh, self.get(key)));
        changes.chain(self.failures.iter().map(|(key, error)| MeshEvent::Failed(*key, error)))
    }
}
