//! What one kind of agent may enter, and what it pays.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError, RwLock};

use mc_field::internal::checked_setting;

use super::areas::Areas;
use super::history::next_version;
use super::parts::Parts;
use super::sizes::place_of;
use super::{Bridge, Hierarchy, Jump, NavMesh, OffMeshLink, TileBuilder, Via};
use crate::error::Error;
use crate::rules::{Compiled, Move};

/// The rules as they apply to an agent with certain methods. Make one with [`NavMesh::filter`] and
/// keep it: it knows which regions are connected for that agent, and mends that after changes.
#[derive(Debug)]
pub struct Filter {
    /// Differs from that of any other filter, or of this one with other costs.
    pub(crate) id: u64,
    pub(crate) rules: Arc<Compiled>,
    /// That of the navmesh that made it, which names the sizes, and the number of its own size.
    builder: TileBuilder,
    pub(crate) size: u8,
    /// Whether it may take each [`Move`], and the least that a metre of any that it may take costs.
    moves: [bool; 3],
    pub(crate) move_rate: f64,
    /// The methods that it was made with.
    #[cfg(feature = "navmesh")]
    pub(crate) own_methods: Vec<String>,
    /// Its methods, and all that they imply.
    methods: BTreeSet<String>,
    /// What a metre costs on each group: infinite where it may not go.
    pub(crate) costs: Vec<f64>,
    /// One for each pair of groups.
    crossings: Vec<Crossing>,
    /// Whether any group or boundary is closed to it.
    pub(crate) is_restricted: bool,
    /// Whether it may cross some boundary in one direction only, as one that changes method there can.
    pub(crate) has_one_way_boundary: bool,
    parts: RwLock<Parts>,
    areas: RwLock<Areas>,
    pub(crate) hierarchy: Option<Mutex<Hierarchy>>,
}

/// What going from one group into another costs, and the number of the boundary that says so.
#[derive(Clone, Copy, Debug)]
struct Crossing {
    cost: f64,
    rule: Option<usize>,
}

impl NavMesh {
    /// The filter for an agent that has all of these methods, and changes between them freely. It is of the
    /// navmesh's first [size](Filter::size).
    pub fn filter(
        &self,
        methods: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Filter, Error> {
        let rules = self.builder.rules.clone();
        let own: Vec<String> =
            methods.into_iter().map(|method| method.as_ref().to_owned()).collect();
        own.iter().try_for_each(|method| rules.check_method(method))?;
        let implied: Vec<BTreeSet<String>> =
            own.iter().map(|method| rules.implied_by(method)).collect();
        let admits = |group: usize, method: usize| {
            rules.groups[group].methods.iter().any(|listed| implied[method].contains(listed))
        };
        let (count, methods) = (rules.groups.len(), 0..own.len());
        let costs: Vec<f64> = (0..count)
            .map(|group| {
                if methods.clone().any(|method| admits(group, method)) {
                    rules.groups[group].cost
                } else {
                    f64::INFINITY
                }
            })
            .collect();

        let crossing = |from: usize, to: usize| {
            // It keeps to one method across a boundary if it can, and takes the cheapest.
            let both = |&method: &usize| admits(from, method) && admits(to, method);
            let has_both = methods.clone().any(|method| both(&method));
            let usable = methods
                .clone()
                .filter(|&method| if has_both { both(&method) } else { admits(to, method) });
            let options = usable.map(|method| {
                rules.boundary(from, to, &own[method]).map_or(
                    Crossing { cost: 0.0, rule: None },
                    |(index, rule)| Crossing { cost: rule.price(), rule: Some(index) },
                )
            });
            options
                .min_by(|a, b| a.cost.total_cmp(&b.cost))
                .unwrap_or(Crossing { cost: f64::INFINITY, rule: None })
        };
        let crossings: Vec<_> =
            (0..count * count).map(|pair| crossing(pair / count, pair % count)).collect();
        let is_restricted = crossings.iter().any(|crossing| crossing.cost.is_infinite());
        let is_one_way = |pair: usize| {
            let (from, to) = (pair / count, pair % count);
            costs[from].is_finite()
                && crossings[pair].cost.is_finite()
                && crossings[to * count + from].cost.is_infinite()
        };
        let moves = Move::ALL.map(|kind| {
            self.settings().limit(kind) > 0.0
                && implied.iter().any(|methods| methods.contains(kind.name()))
        });
        let fares =
            Move::ALL.into_iter().filter(|&kind| moves[kind as usize]).map(|kind| rules.fare(kind));
        Ok(Filter {
            builder: self.builder.clone(),
            size: self.builder.first_size,
            moves,
            move_rate: fares.fold(f64::INFINITY, |least, fare| least.min(fare.per_metre)),
            has_one_way_boundary: (0..count * count).any(is_one_way),
            id: next_version(),
            #[cfg(feature = "navmesh")]
            own_methods: own,
            methods: implied.into_iter().flatten().collect(),
            rules,
            costs,
            crossings,
            is_restricted,
            parts: RwLock::default(),
            areas: RwLock::default(),
            hierarchy: None,
        })
    }
}

impl Filter {
    /// Changes what a metre on `group` costs, from 10⁻³ to 10⁶. A group that the methods forbid
    /// stays forbidden.
    pub fn cost(mut self, group: &str, cost: f64) -> Result<Self, Error> {
        let (slot, cost) = (
            &mut self.costs[self.rules.group_named(group)?],
            checked_setting("the group's cost", cost, 1e-3..=1e6)?,
        );
        *slot = if slot.is_finite() { cost } else { *slot };
        Ok(self.renewed())
    }

    /// Makes it a filter for one of the navmesh's [sizes](crate::Size).
    ///
    /// # Errors
    ///
    /// [`Error::Size`] if the navmesh has no size of that name.
    pub fn size(self, name: &str) -> Result<Self, Error> {
        let place = place_of(self.builder.settings.sizes(), name)?;
        Ok(Self { size: self.builder.first_size + place as u8, ..self.renewed() })
    }

    /// The name of its size, if it has one.
    #[cfg(feature = "navmesh")]
    pub(crate) fn size_name(&self) -> Option<&str> {
        Some(
            &self
                .builder
                .settings
                .sizes()
                .get(usize::from(self.size - self.builder.first_size))?
                .name,
        )
    }

    /// Without what it has worked out.
    fn renewed(self) -> Self {
        let hierarchy = self.hierarchy.map(|_| Mutex::default());
        Self {
            id: next_version(),
            parts: RwLock::default(),
            areas: RwLock::default(),
            hierarchy,
            ..self
        }
    }

    /// Whether it may take any found link.
    pub(crate) fn has_moves(&self) -> bool {
        self.moves != [false; 3]
    }

    #[inline]
    pub(crate) fn allows(&self, group: u8) -> bool {
        self.costs[usize::from(group)].is_finite()
    }

    /// What a metre of a region costs.
    #[inline]
    pub(crate) fn rate(&self, mesh: &NavMesh, region: u32) -> f64 {
        self.costs[usize::from(mesh.slots[region as usize].group)]
    }

    /// What it costs to go from one group into another: infinite if that is forbidden.
    #[inline]
    pub(crate) fn crossing(&self, from: u8, to: u8) -> f64 {
        self.crossings[usize::from(from) * self.costs.len() + usize::from(to)].cost
    }

    pub(crate) fn action(&self, from: u8, to: u8) -> Option<&str> {
        self.rules.source.boundaries
            [self.crossings[usize::from(from) * self.costs.len() + usize::from(to)].rule?]
            .action
            .as_deref()
    }

    /// Whether a crossing has an action or no way back, so that an agent must not be jostled over it.
    #[inline]
    pub(crate) fn is_gated(&self, from: u8, to: u8) -> bool {
        from != to && (self.action(from, to).is_some() || self.crossing(to, from).is_infinite())
    }

    pub(crate) fn has_method_for(&self, link: &OffMeshLink) -> bool {
        link.methods
            .as_ref()
            .is_none_or(|methods| methods.iter().any(|method| self.methods.contains(method)))
    }

    /// Whether it may take some part of a link.
    pub(crate) fn may_take(&self, mesh: &NavMesh, jump: &Jump) -> bool {
        self.has_method_for(&jump.link)
            && jump.bridges.iter().any(|bridge| self.allows_ends(mesh, bridge))
    }

    #[inline]
    pub(crate) fn may_cross(&self, mesh: &NavMesh, bridge: &Bridge) -> bool {
        let has_method = match bridge.via {
            Via::Placed(jump) => self.has_method_for(&mesh.jumps[&jump].link),
            Via::Found(kind) => self.moves[kind as usize],
        };
        has_method && self.allows_ends(mesh, bridge)
    }

    fn allows_ends(&self, mesh: &NavMesh, bridge: &Bridge) -> bool {
        bridge.regions.iter().all(|&region| self.allows(mesh.slots[region as usize].group))
    }

    /// Asks a question of the connected parts, finding them first if the navmesh has changed.
    pub(crate) fn connected<T>(&self, mesh: &NavMesh, ask: impl FnOnce(&Parts) -> T) -> T {
        let is_current = |parts: &Parts| {
            parts.version == mesh.history.version && parts.jumps_version == mesh.jumps_version
        };
        ask_current(&self.parts, is_current, |parts| parts.update(mesh, self), ask)
    }

    /// The same for the areas of the ground that it allows.
    pub(crate) fn measured<T>(&self, mesh: &NavMesh, ask: impl FnOnce(&Areas) -> T) -> T {
        let is_current = |areas: &Areas| areas.version == mesh.history.version;
        ask_current(&self.areas, is_current, |areas| areas.update(mesh, self), ask)
    }
}

fn ask_current<C, T>(
    cache: &RwLock<C>,
    is_current: impl Fn(&C) -> bool,
    update: impl FnOnce(&mut C),
    ask: impl FnOnce(&C) -> T,
) -> T {
    let known = cache.read().unwrap_or_else(PoisonError::into_inner);
    if is_current(&known) {
        return ask(&known);
    }
    drop(known);
    let mut known = cache.write().unwrap_or_else(PoisonError::into_inner);
    if !is_current(&known) {
        update(&mut known);
    }
    ask(&known)
}
