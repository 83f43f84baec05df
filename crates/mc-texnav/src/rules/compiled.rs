//! Rules that have been checked, and the questions that the rest of the crate asks of them.

use std::collections::BTreeSet;

use super::words::{has_phrase, normal, stem, words};
use super::{Boundary, Classification, Fare, Group, Move, Rules, Texture};
use crate::error::Error;

const MAX_GROUPS: usize = 255;

#[derive(Debug)]
pub(crate) struct Compiled {
    pub(crate) source: Rules,
    /// The rules' groups, and one for unmatched textures if they name no default.
    pub(crate) groups: Vec<Group>,
    default: usize,
    /// Each group's keywords, with their words run together.
    phrases: Vec<Vec<String>>,
    pub(crate) methods: BTreeSet<String>,
    fares: [Fare; 3],
}

impl Compiled {
    pub(crate) fn new(source: Rules) -> Result<Self, Error> {
        let ensure = |holds: bool, reason: &dyn Fn() -> String| {
            if holds { Ok(()) } else { Err(Error::Rules { reason: reason() }) }
        };
        let mut groups = source.groups.clone();
        ensure(groups.len() <= MAX_GROUPS, &|| {
            format!("there are {} groups, and the limit is {MAX_GROUPS}", groups.len())
        })?;
        for (index, Group { name, cost, keywords, .. }) in groups.iter().enumerate() {
            ensure(!name.is_empty(), &|| format!("group {} has no name", index + 1))?;
            ensure(groups[..index].iter().all(|other| other.name != *name), &|| {
                format!("there are two groups called {name:?}")
            })?;
            ensure((1e-3..=1e6).contains(cost), &|| {
                format!("group {name:?}: its cost is {cost}, but must be from 0.001 to 1000000")
            })?;
            for keyword in keywords {
                ensure(!words(keyword).is_empty(), &|| {
                    format!("group {name:?}: the keyword {keyword:?} has no letters or digits")
                })?;
            }
        }
        let fallback = source.default.clone().unwrap_or_else(|| "unmatched".into());
        if source.default.is_none() && groups.iter().all(|group| group.name != fallback) {
            groups.push(Group::new(&fallback).color([214, 96, 200]));
        }
        let phrases = groups
            .iter()
            .map(|group| group.keywords.iter().map(|keyword| words(keyword).concat()).collect())
            .collect();
        let methods = groups
            .iter()
            .flat_map(|group| &group.methods)
            .chain(source.implies.keys())
            .cloned()
            .collect();
        let fares = fares(&source)?;
        let mut compiled = Self { source, groups, default: 0, phrases, methods, fares };

        let within = |place: String| {
            move |error: Error| Error::Rules { reason: format!("{place}: {error}") }
        };
        compiled.default = compiled.group_named(&fallback).map_err(within("default".into()))?;
        for (number, Boundary { between, method, cost, .. }) in
            (1..).zip(&compiled.source.boundaries)
        {
            let named = between.iter().try_for_each(|name| compiled.group_named(name).map(drop));
            named
                .and(method.iter().try_for_each(|method| compiled.check_method(method)))
                .map_err(within(format!("boundary {number}")))?;
            ensure(between[0] != between[1], &|| {
                format!("boundary {number}: it is between {:?} and itself", between[0])
            })?;
            ensure((0.0..=1e9).contains(cost), &|| {
                format!("boundary {number}: its cost is {cost}, but must be from 0 to 1000000000")
            })?;
        }
        for (method, others) in &compiled.source.implies {
            others
                .iter()
                .try_for_each(|other| compiled.check_method(other))
                .map_err(within(format!("implies.{method}")))?;
        }
        Ok(compiled)
    }

    pub(crate) fn group_named(&self, name: &str) -> Result<usize, Error> {
        let known = || self.groups.iter().map(|group| group.name.clone()).collect();
        self.groups.iter().position(|group| group.name == name).ok_or_else(|| Error::Unknown {
            what: "group",
            name: name.into(),
            known: known(),
        })
    }

    pub(crate) fn fare(&self, kind: Move) -> Fare {
        self.fares[kind as usize]
    }

    /// The methods of found links are known to all rules.
    pub(crate) fn check_method(&self, name: &str) -> Result<(), Error> {
        if self.methods.contains(name) || Move::named(name).is_some() {
            Ok(())
        } else {
            Err(Error::Unknown {
                what: "method",
                name: name.into(),
                known: self.methods.iter().cloned().collect(),
            })
        }
    }

    /// `method`, and every method that it implies, however indirectly.
    pub(crate) fn implied_by(&self, method: &str) -> BTreeSet<String> {
        let (mut all, mut pending) = (BTreeSet::new(), vec![method]);
        while let Some(next) = pending.pop() {
            if all.insert(next.to_owned()) {
                pending.extend(
                    self.source.implies.get(next).into_iter().flatten().map(String::as_str),
                );
            }
        }
        all
    }

    /// Whether any method has a rule between two groups.
    pub(crate) fn has_boundary(&self, from: usize, to: usize) -> bool {
        let names = [&self.groups[from].name, &self.groups[to].name];
        self.source
            .boundaries
            .iter()
            .any(|rule| names.iter().all(|name| rule.between.contains(name)))
    }

    /// The rule for `method` between two groups, with its number.
    pub(crate) fn boundary(
        &self,
        from: usize,
        to: usize,
        method: &str,
    ) -> Option<(usize, &Boundary)> {
        let names = [&self.groups[from].name, &self.groups[to].name];
        let here = self.source.boundaries.iter().enumerate().filter(|(_, rule)| {
            rule.between.each_ref() == names || rule.between.each_ref() == [names[1], names[0]]
        });
        here.clone()
            .find(|(_, rule)| rule.method.as_deref() == Some(method))
            .or_else(|| here.clone().find(|(_, rule)| rule.method.is_none()))
    }

    /// The groups that claim a texture: by exact name if any do, and otherwise by keyword.
    fn matches(&self, texture: &Texture) -> Vec<usize> {
        let names = || [Some(texture.material()), texture.image()].into_iter().flatten();

        let spellings: Vec<String> = names()
            .map(normal)
            .flat_map(|name| {
                [
                    name.rsplit('/').next().unwrap_or_default().to_owned(),
                    stem(&name).to_owned(),
                    name,
                ]
            })
            .collect();
        let all = 0..self.groups.len();
        let exact: Vec<usize> = all
            .clone()
            .filter(|&group| {
                self.groups[group].textures.iter().any(|name| spellings.contains(&normal(name)))
            })
            .collect();
        if !exact.is_empty() {
            return exact;
        }
        let lists: Vec<Vec<String>> = names().map(|name| words(stem(name))).collect();
        all.filter(|&group| {
            self.phrases[group]
                .iter()
                .any(|phrase| lists.iter().any(|words| has_phrase(words, phrase)))
        })
        .collect()
    }

    pub(crate) fn classify(&self, texture: &Texture) -> Classification {
        let (matches, name) =
            (self.matches(texture), |group: usize| self.groups[group].name.clone());
        let group = &self.groups[matches.first().copied().unwrap_or(self.default)];
        Classification {
            texture: texture.clone(),
            group: group.name.clone(),
            methods: group.methods.clone(),
            cost: group.cost,
            matches: matches.into_iter().map(name).collect(),
        }
    }

    pub(crate) fn group_of(&self, texture: &Texture) -> u8 {
        self.matches(texture).first().copied().unwrap_or(self.default) as u8
    }
}

/// One for each kind of found link.
fn fares(rules: &Rules) -> Result<[Fare; 3], Error> {
    let mut fares = Move::ALL.map(Move::default_fare);
    for (method, fare @ Fare { cost, per_metre }) in &rules.fares {
        let wrong = |fault: String| Error::Rules { reason: format!("link {method:?}: {fault}") };
        let kind = Move::named(method)
            .ok_or_else(|| wrong("its method must be jump, drop or climb".into()))?;
        if !(0.0..=1e9).contains(cost) {
            return Err(wrong(format!("its cost is {cost}, but must be from 0 to 1000000000")));
        }
        if !(1e-3..=1e6).contains(per_metre) {
            return Err(wrong(format!(
                "per_metre is {per_metre}, but must be from 0.001 to 1000000"
            )));
        }
        fares[kind as usize] = *fare;
    }
    Ok(fares)
}
