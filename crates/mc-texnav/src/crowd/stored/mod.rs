//! Saving and restoring a crowd. These types are the format: a change to one needs a new version.

mod disc;
mod values;
mod walker;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use twox_hash::XxHash3_64;

use super::member::{Member, walkers};
use super::planner::Job;
use super::{AgentId, Crowd, CrowdSettings};
use crate::error::Error;
use crate::navmesh::{Envelope, Filter, NavMesh, Region, RegionId};
use disc::StoredDisc;
use values::{Amount, Point};
use walker::StoredWalker;

const ENVELOPE: Envelope = Envelope {
    signature: b"MCCROWD\0",
    // Version 2 added `sizes`, and the last variants of a passage and of a purpose.
    version: 2,
    name: "a saved crowd",
    advice: "use an earlier save",
};

#[derive(Serialize, Deserialize)]
struct Stored {
    /// That of the navmesh, unless it had changed since the last update.
    fingerprint: Option<u64>,
    clock: Amount<f64>,
    budget: u64,
    is_parallel: bool,
    filters: Vec<StoredFilter>,
    members: Vec<StoredMember>,
    /// In the order that decides which place is used next.
    vacant: Vec<u32>,
    job: Option<StoredJob>,
    /// One for each filter, or none at all.
    sizes: Vec<Option<String>>,
}

#[derive(Serialize, Deserialize)]
struct StoredFilter {
    methods: Vec<String>,
    /// For each group whose cost is not the rules' own.
    costs: Vec<(String, f64)>,
    has_hierarchy: bool,
}

#[derive(Serialize, Deserialize)]
enum StoredMember {
    Vacant { generation: u32 },
    Body { generation: u32, position: Point, radius: f32, height: f32, disc: Box<StoredDisc> },
    Walker { generation: u32, walker: Box<StoredWalker>, disc: Box<StoredDisc> },
}

#[derive(Serialize, Deserialize)]
struct StoredJob {
    agent: u32,
    start: Point,
    goal: Point,
    expanded: u32,
}

/// What agents refer to by its place in a list, since a navmesh that is opened again numbers its parts anew.
struct Catalogue<'a> {
    mesh: &'a NavMesh,
    /// Size by size.
    regions: Vec<RegionId>,
    /// In rising order.
    links: Vec<u32>,
    filters: Vec<Arc<Filter>>,
}

impl<'a> Catalogue<'a> {
    fn of(mesh: &'a NavMesh, filters: Vec<Arc<Filter>>) -> Self {
        let (regions, links) = (
            mesh.each_size().flat_map(NavMesh::regions).map(Region::id),
            mesh.jumps.keys().copied(),
        );
        Self { mesh, regions: regions.collect(), links: links.collect(), filters }
    }

    /// Differs if a region or a link does.
    fn fingerprint(&self) -> u64 {
        let mut bytes = Vec::new();
        for region in self.mesh.each_size().flat_map(NavMesh::regions) {
            bytes.extend_from_slice(region.group().name().as_bytes());
            bytes.extend_from_slice(&[region.mesh.slots[region.index as usize].group]);
            // A navmesh that is opened again has the same heights only to within rounding.
            let height =
                region.vertices().next().map_or(0.0, |corner| (corner.y * 8.0 + 0.37).floor());
            let plan =
                region.mesh.slots[region.index as usize].points.iter().flat_map(|at| at.to_array());
            plan.chain([height]).for_each(|number| bytes.extend_from_slice(&number.to_le_bytes()));
        }
        let ends =
            self.mesh.jumps.values().flat_map(|jump| jump.link.ends).flat_map(|end| end.to_array());
        ends.for_each(|number| bytes.extend_from_slice(&number.to_le_bytes()));
        XxHash3_64::oneshot(&bytes)
    }
}

impl StoredFilter {
    fn of(filter: &Filter) -> Self {
        let costs = filter.rules.groups.iter().zip(&filter.costs);
        let changed = costs.filter(|&(group, &cost)| cost.is_finite() && cost != group.cost);
        Self {
            methods: filter.own_methods.clone(),
            costs: changed.map(|(group, &cost)| (group.name().to_owned(), cost)).collect(),
            has_hierarchy: filter.hierarchy.is_some(),
        }
    }

    fn restore(self, mesh: &NavMesh, size: Option<String>) -> Result<Arc<Filter>, Error> {
        let mut filter =
            size.iter().try_fold(mesh.filter(self.methods)?, |filter, size| filter.size(size))?;
        filter.hierarchy = self.has_hierarchy.then(Default::default);
        self.costs
            .iter()
            .try_fold(filter, |filter, (group, cost)| filter.cost(group, *cost))
            .map(Arc::new)
    }
}

impl Crowd {
    /// The whole crowd as bytes, for a saved game. They leave out the navmesh.
    ///
    /// ```
    /// # use mc_texnav::*;
    /// # let mesh = NavMesh::new(Rules::built_in(), NavMeshSettings::new())?;
    /// # let crowd = Crowd::new();
    /// let bytes = crowd.to_bytes(&mesh)?;
    /// let restored = Crowd::from_bytes(&mesh, &bytes)?;
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Foreign`] if the agents were added on another navmesh.
    pub fn to_bytes(&self, mesh: &NavMesh) -> Result<Vec<u8>, Error> {
        self.check_all(mesh)?;
        let mut catalogue = Catalogue::of(mesh, Vec::new());
        let places: FxHashMap<RegionId, u32> = catalogue.regions.iter().copied().zip(0..).collect();
        let mut filters = FxHashMap::default();
        let members = self.members.iter().zip(&self.discs).map(|(member, disc)| {
            let (build, disc) = (disc.build, Box::new(StoredDisc::of(disc)));
            match *member {
                Member::Vacant { generation } => StoredMember::Vacant { generation },
                Member::Body { generation, position } => StoredMember::Body {
                    generation,
                    position: position.into(),
                    radius: build.radius,
                    height: build.height,
                    disc,
                },
                Member::Walker(ref walker) => {
                    let filter = *filters.entry(walker.filter().id).or_insert_with(|| {
                        catalogue.filters.push(walker.mover.filter.clone());
                        catalogue.filters.len() as u32 - 1
                    });
                    let region = places.get(&walker.region).copied();
                    let stored = Box::new(StoredWalker::of(walker, filter, region, &catalogue));
                    StoredMember::Walker { generation: walker.id.generation, walker: stored, disc }
                }
            }
        });
        let stored = Stored {
            members: members.collect(),
            fingerprint: self
                .changes
                .get(usize::from(mesh.builder.first_size))
                .is_some_and(|changes| changes.is_current(mesh))
                .then(|| catalogue.fingerprint()),
            clock: Amount(self.solver.clock),
            budget: self.settings.budget as u64,
            is_parallel: self.settings.is_parallel,
            filters: catalogue.filters.iter().map(|filter| StoredFilter::of(filter)).collect(),
            sizes: catalogue
                .filters
                .iter()
                .map(|filter| filter.size_name().map(Into::into))
                .collect(),
            vacant: self.vacant.clone(),
            job: self.planner.job.map(|Job { agent, start, goal, expanded }| StoredJob {
                agent,
                start: start.into(),
                goal: goal.into(),
                expanded: expanded as u32,
            }),
        };
        ENVELOPE.seal(&stored).map_err(|reason| Error::SavedCrowd { reason })
    }

    /// Restores a crowd, whose handles still name the same agents. On the navmesh that it was saved with, it goes
    /// on as it would have. On one that has changed, its agents find their feet and their routes again.
    ///
    /// # Errors
    ///
    /// [`Error::SavedCrowd`] if the bytes are damaged or of a later version, or if the navmesh lacks a
    /// method, a group or a size that an agent's filter names.
    pub fn from_bytes(mesh: &NavMesh, bytes: &[u8]) -> Result<Self, Error> {
        let restored = ENVELOPE
            .unseal_grown(bytes, |version| usize::from(version < 2))
            .and_then(|stored: Stored| stored.restore(mesh));
        restored.map_err(|reason| Error::SavedCrowd { reason })
    }
}

impl Stored {
    fn restore(self, mesh: &NavMesh) -> Result<Crowd, String> {
        let mut sizes = self.sizes.into_iter();
        let filters: Result<_, _> = self
            .filters
            .into_iter()
            .map(|filter| filter.restore(mesh, sizes.next().flatten()))
            .collect();
        let catalogue = Catalogue::of(mesh, filters.map_err(|error| error.to_string())?);
        let is_same = self.fingerprint == Some(catalogue.fingerprint());
        let budget = self.budget.try_into().unwrap_or(usize::MAX);
        let settings = CrowdSettings::new().budget(budget).parallel(self.is_parallel);
        let (mut crowd, count) =
            (Crowd { settings, vacant: self.vacant, ..Crowd::default() }, self.members.len());
        crowd.solver.clock = self.clock.0;
        for (index, member) in (0..).zip(self.members) {
            let (member, disc) = match member {
                StoredMember::Vacant { generation } => {
                    Ok((Member::Vacant { generation }, Default::default()))
                }
                StoredMember::Body { generation, position, radius, height, disc } => disc
                    .restore_body(radius, height, count)
                    .map(|disc| (Member::Body { generation, position: position.into() }, disc)),
                StoredMember::Walker { generation, walker, disc } => walker
                    .restore(AgentId { index, generation }, &catalogue, is_same)
                    .and_then(|walker| {
                        let build = walker.mover.build(mesh).map_err(|error| error.to_string())?;
                        Ok((Member::Walker(walker), disc.restore(build, count)?))
                    }),
            }
            .map_err(|reason| format!("agent {index}: {reason}"))?;
            crowd.members.push(member);
            crowd.discs.push(disc);
        }
        let mut vacant = crowd.vacant.clone();
        vacant.sort_unstable();
        if !(0..)
            .zip(&crowd.members)
            .filter(|(_, member)| member.generation().is_none())
            .map(|(index, _)| index)
            .eq(vacant)
        {
            return Err("its list of vacant places is wrong".into());
        }

        crowd.catch_up(mesh);
        if !is_same {
            walkers(&mut crowd.members, &mut crowd.discs)
                .for_each(|(walker, _)| walker.lose_route(self.clock.0));
        } else if let Some(StoredJob { agent, start, goal, expanded }) = self.job {
            let walker = crowd
                .members
                .get(agent as usize)
                .and_then(Member::walker)
                .ok_or("its search is for nobody")?;
            let job =
                Job { agent, start: start.into(), goal: goal.into(), expanded: expanded as usize };
            crowd.planner.restore(mesh, job, walker);
        }
        Ok(crowd)
    }
}
