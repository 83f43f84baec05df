//! The stored forms of an edit and of a brush.

use std::borrow::Cow;

use mc_field::Shape;
use mc_field::internal::{Version, stored_forms};
use serde::{Deserialize, Serialize};

use super::brush;
use crate::SampleBox;

stored_forms!(Edit, Brush);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Edit<'a> {
    version: Version,
    kind: Kind<'a>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Kind<'a> {
    Brush(Brush<'a>),
    Paste(Paste<'a>),
}

impl<'a> Edit<'a> {
    fn of(edit: &'a super::Edit) -> Self {
        let kind = match &edit.kind {
            super::Kind::Brush(brush) => Kind::Brush(Brush::of(brush)),
            super::Kind::Paste(paste) => Kind::Paste(Paste::of(paste)),
        };
        Self { version: Version, kind }
    }

    fn load(self) -> super::Edit {
        let kind = match self.kind {
            Kind::Brush(brush) => super::Kind::Brush(brush.load()),
            Kind::Paste(paste) => super::Kind::Paste(paste.load()),
        };
        super::Edit { kind }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Brush<'a> {
    version: Version,
    shape: Cow<'a, Shape>,
    action: Action,
    strength: f32,
    falloff: f64,
    step: Option<f64>,
}

impl<'a> Brush<'a> {
    fn of(brush: &'a super::Brush) -> Self {
        let super::Brush { ref shape, ref action, strength, falloff, step } = *brush;
        let (shape, action) = (Cow::Borrowed(shape), Action::of(action));
        Self { version: Version, shape, action, strength, falloff, step }
    }

    fn load(self) -> super::Brush {
        let Self { shape, action, strength, falloff, step, .. } = self;
        super::Brush { shape: shape.into_owned(), action: action.load(), strength, falloff, step }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Action {
    Dig,
    Fill(u8),
    Smooth,
    Flatten { point: [f64; 3], normal: [f64; 3] },
    Paint(u8),
}

impl Action {
    fn of(action: &brush::Action) -> Self {
        match *action {
            brush::Action::Dig => Self::Dig,
            brush::Action::Fill(material) => Self::Fill(material),
            brush::Action::Smooth => Self::Smooth,
            brush::Action::Flatten { point, normal } => Self::Flatten { point, normal },
            brush::Action::Paint(material) => Self::Paint(material),
        }
    }

    fn load(self) -> brush::Action {
        match self {
            Self::Dig => brush::Action::Dig,
            Self::Fill(material) => brush::Action::Fill(material),
            Self::Smooth => brush::Action::Smooth,
            Self::Flatten { point, normal } => brush::Action::Flatten { point, normal },
            Self::Paint(material) => brush::Action::Paint(material),
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Paste<'a> {
    mode: Mode,
    area: SampleBox,
    /// The bits of half-precision floats.
    values: Cow<'a, [i16]>,
    materials: Option<Cow<'a, [u8]>>,
}

impl<'a> Paste<'a> {
    fn of(paste: &'a super::Paste) -> Self {
        Self {
            mode: Mode::of(&paste.mode),
            area: paste.area,
            values: Cow::Borrowed(&paste.values),
            materials: paste.materials.as_deref().map(Cow::Borrowed),
        }
    }

    fn load(self) -> super::Paste {
        super::Paste {
            mode: self.mode.load(),
            area: self.area,
            values: self.values.into_owned(),
            materials: self.materials.map(Cow::into_owned),
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Mode {
    Replace,
    Add,
    Remove,
}

impl Mode {
    fn of(mode: &super::Mode) -> Self {
        match *mode {
            super::Mode::Replace => Self::Replace,
            super::Mode::Add => Self::Add,
            super::Mode::Remove => Self::Remove,
        }
    }

    fn load(self) -> super::Mode {
        match self {
            Self::Replace => super::Mode::Replace,
            Self::Add => super::Mode::Add,
            Self::Remove => super::Mode::Remove,
        }
    }
}
