//! What one kind of agent may enter, and what it pays.

use std::collections::BTreeSet;
use std::sync::{Arc, PoisonError, RwLock};

use crate::error::check_setting;
use crate::off_mesh::Jump;
use crate::rules::Compiled;
use crate::{Error, NavMesh};

/// The rules as they apply to an agent with certain methods. Make one with [`NavMesh::filter`] and
/// keep it: it remembers which regions are connected for that agent until the navmesh changes.
#[derive(Debug)]
pub struct Filter {
    pub(crate) rules: Arc<Compiled>,
    /// Its methods, and all that they imply.
    methods: BTreeSet<String>,
    /// What a metre costs on each group: infinite where it may not go.
    pub(crate) costs: Vec<f64>,
    /// For each pair of groups, what crossing costs and the rule that says so.
    crossings: Vec<(f64, Option<usize>)>,
    /// Whether any group or boundary is closed to it.
    pub(crate) is_restricted: bool,
    parts: RwLock<Parts>,
}

/// The regions' connected parts, for one version of a navmesh.
#[derive(Debug, Default)]
pub(crate) struct Parts {
    version: Option<u64>,
    labels: Vec<u32>,
    /// Pairs of parts with an off-mesh link from the first to the second.
    jumps: Vec<[u32; 2]>,
    /// The least that a metre in plan can cost, links included.
    pub(crate) cheapest: f64,
    /// The same if every metre on the ground cost 1.
    pub(crate) cheapest_uniform: f64,
}

impl NavMesh {
    /// The filter for an agent that has all of these methods, and changes between them freely.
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
                rules
                    .boundary(from, to, &own[method])
                    .map_or((0.0, None), |(index, rule)| (rule.price(), Some(index)))
            });
            options.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::INFINITY, None))
        };
        let crossings: Vec<_> =
            (0..count * count).map(|pair| crossing(pair / count, pair % count)).collect();
        let is_restricted = crossings.iter().any(|crossing| crossing.0.is_infinite());
        Ok(Filter {
            methods: implied.into_iter().flatten().collect(),
            rules,
            costs,
            crossings,
            is_restricted,
            parts: RwLock::default(),
        })
    }
}

impl Filter {
    /// Changes what a metre on `group` costs, from 10⁻³ to 10⁶. A group that the methods forbid
    /// stays forbidden.
    pub fn cost(mut self, group: &str, cost: f64) -> Result<Self, Error> {
        let (slot, cost) = (
            &mut self.costs[self.rules.group_named(group)?],
            check_setting("the group's cost", cost, 1e-3..=1e6)?,
        );
        *slot = if slot.is_finite() { cost } else { *slot };
        Ok(Self { parts: RwLock::default(), ..self })
    }

    #[inline]
    pub(crate) fn allows(&self, group: u8) -> bool {
        self.costs[usize::from(group)].is_finite()
    }

    /// What it costs to go from one group into another: infinite if that is forbidden.
    #[inline]
    pub(crate) fn crossing(&self, from: u8, to: u8) -> f64 {
        self.crossings[usize::from(from) * self.costs.len() + usize::from(to)].0
    }

    pub(crate) fn action(&self, from: u8, to: u8) -> Option<&str> {
        self.rules.source.boundaries
            [self.crossings[usize::from(from) * self.costs.len() + usize::from(to)].1?]
            .action
            .as_deref()
    }

    pub(crate) fn may_take(&self, mesh: &NavMesh, jump: &Jump) -> bool {
        let is_open = jump
            .link
            .methods
            .as_ref()
            .is_none_or(|methods| methods.iter().any(|method| self.methods.contains(method)));
        is_open
            && jump.ends.is_some_and(|ends| {
                ends.iter().all(|&(region, _)| self.allows(mesh.slots[region as usize].group))
            })
    }

    pub(crate) fn check(&self, mesh: &NavMesh) -> Result<(), Error> {
        if Arc::ptr_eq(&self.rules, &mesh.builder.rules) {
            Ok(())
        } else {
            Err(Error::Foreign { what: "filter" })
        }
    }

    /// Asks a question of the connected parts, finding them first if the navmesh has changed.
    pub(crate) fn connected<T>(&self, mesh: &NavMesh, ask: impl FnOnce(&Parts) -> T) -> T {
        let parts = self.parts.read().unwrap_or_else(PoisonError::into_inner);
        if parts.version == Some(mesh.version) {
            return ask(&parts);
        }
        drop(parts);
        let mut parts = self.parts.write().unwrap_or_else(PoisonError::into_inner);
        if parts.version != Some(mesh.version) {
            *parts = Parts::of(mesh, self);
        }
        ask(&parts)
    }
}

impl Parts {
    fn of(mesh: &NavMesh, filter: &Filter) -> Self {
        let (mut labels, mut stack, mut jumps) =
            (vec![u32::MAX; mesh.slots.len()], Vec::new(), Vec::new());
        let is_open = |from: u8, to: u8| filter.crossing(from, to).is_finite();
        let mut one_way = Vec::new();
        for seed in 0..mesh.slots.len() as u32 {
            stack.push(seed);
            while let Some(region) = stack.pop() {
                let slot = &mesh.slots[region as usize];
                if labels[region as usize] == u32::MAX && filter.allows(slot.group) {
                    labels[region as usize] = seed;
                    // An agent that changes method at a boundary may be barred in one direction only.
                    for portal in
                        slot.portals.iter().filter(|portal| is_open(slot.group, portal.group))
                    {
                        if is_open(portal.group, slot.group) {
                            stack.push(portal.to)
                        } else {
                            one_way.push([region, portal.to])
                        }
                    }
                }
            }
        }
        let used = mesh.slots.iter().filter(|slot| !slot.points.is_empty());
        let (mut cheapest, mut cheapest_uniform) =
            (used.map(|slot| filter.costs[usize::from(slot.group)]).fold(1e6, f64::min), 1.0_f64);
        for jump in mesh.jumps.values().filter(|jump| filter.may_take(mesh, jump)) {
            let Some([from, to]) = jump.ends else { continue };
            let rate = jump.cost / from.1.distance(to.1).max(1e-9);
            (cheapest, cheapest_uniform) = (cheapest.min(rate), cheapest_uniform.min(rate));
            one_way.push([from.0, to.0]);
            one_way.extend((!jump.link.one_way).then_some([to.0, from.0]));
        }
        jumps.extend(
            one_way
                .into_iter()
                .map(|ends| ends.map(|region| labels[region as usize]))
                .filter(|[from, to]| from != to),
        );
        jumps.sort_unstable();
        jumps.dedup();
        Self { version: Some(mesh.version), labels, jumps, cheapest, cheapest_uniform }
    }

    /// Whether there is a route between two regions that the filter allows. `reached` is scratch.
    pub(crate) fn joins(&self, from: u32, to: u32, reached: &mut Vec<u32>) -> bool {
        let (goal, mut next) = (self.labels[to as usize], 0);
        reached.clear();
        reached.push(self.labels[from as usize]);
        while let Some(&part) = reached.get(next).filter(|&&part| part != goal) {
            next += 1;
            for jump in self.jumps[self.jumps.partition_point(|jump| jump[0] < part)..]
                .iter()
                .take_while(|jump| jump[0] == part)
            {
                if !reached.contains(&jump[1]) {
                    reached.push(jump[1]);
                }
            }
        }
        next < reached.len()
    }
}
