//! Undo and redo.

use std::collections::VecDeque;

use crate::samples::Samples;
use crate::{EditReport, Error, SampleBox, World};

const DEFAULT_LIMIT: usize = 64 << 20;

/// The xor of a box before and after an edit, compressed. Applying it toggles between the two, so
/// one patch serves undo and redo, and what the edit left alone costs almost nothing.
#[derive(Debug)]
pub(super) struct Patch {
    area: SampleBox,
    bytes: Box<[u8]>,
}

impl Patch {
    pub(super) fn between(area: SampleBox, before: &Samples, after: &Samples) -> Self {
        let mut difference = Samples::new(area);
        difference.copy_from(before, area);
        xor(&mut difference, after, area);
        Self { area, bytes: difference.compress().into() }
    }

    fn size(&self) -> usize {
        2 * size_of::<Self>() + self.bytes.len()
    }
}

fn xor(target: &mut Samples, source: &Samples, area: SampleBox) {
    let width = area.dims()[0];
    area.for_each_row(|row| {
        let (to, from) = (target.area.index(row), source.area.index(row));
        target.values[to..to + width]
            .iter_mut()
            .zip(&source.values[from..])
            .for_each(|(a, b)| *a ^= b);
        target.materials[to..to + width]
            .iter_mut()
            .zip(&source.materials[from..])
            .for_each(|(a, b)| *a ^= b);
    });
}

const DONE: usize = 0;
const UNDONE: usize = 1;

#[derive(Debug)]
pub(crate) struct History {
    /// The patches that are done and those undone, latest last, each with its stroke's number.
    stacks: [VecDeque<(u64, Patch)>; 2],
    bytes: usize,
    limit: usize,
    stroke: u64,
    /// What the stroke under way has changed so far, if there is one.
    pub(super) open: Option<EditReport>,
    /// A stroke that outgrew the limit. Undoing only its end would be a surprise.
    forgotten: u64,
}

impl History {
    pub(crate) fn new() -> Self {
        Self {
            stacks: Default::default(),
            bytes: 0,
            limit: DEFAULT_LIMIT,
            stroke: 0,
            open: None,
            forgotten: 0,
        }
    }

    pub(super) fn is_recording(&self) -> bool {
        self.limit > 0
    }

    pub(super) fn record(&mut self, patch: Patch) {
        self.bytes -= self.stacks[UNDONE].drain(..).map(|(_, patch)| patch.size()).sum::<usize>();
        self.stroke += u64::from(self.open.is_none());
        if self.stroke != self.forgotten {
            self.bytes += patch.size();
            self.stacks[DONE].push_back((self.stroke, patch));
            self.trim();
        }
    }

    /// Forgets whole strokes, those farthest from the present first, until the rest fit.
    fn trim(&mut self) {
        for stack in &mut self.stacks {
            while self.bytes > self.limit
                && let Some(&(oldest, _)) = stack.front()
            {
                while let Some((_, patch)) = stack.pop_front_if(|(stroke, _)| *stroke == oldest) {
                    self.bytes -= patch.size();
                }
                self.forgotten = oldest;
            }
        }
        if self.limit == 0 {
            self.forgotten = self.stroke;
        }
    }
}

impl World {
    /// Starts a stroke: the edits until [`end_stroke`](Self::end_stroke) are undone as one.
    /// Outside a stroke, each edit is its own.
    pub fn begin_stroke(&mut self) {
        let history = &mut self.history;
        (history.stroke, history.open) = (history.stroke + 1, Some(EditReport::default()));
        history.trim();
    }

    /// Ends the stroke, if one has begun, and gives the sum of its edits' reports.
    pub fn end_stroke(&mut self) -> EditReport {
        self.history.open.take().unwrap_or_default()
    }

    /// Sets the memory kept for undo and redo, in bytes. Default 64 MiB; 0 turns them off. The
    /// oldest strokes are forgotten first, and one larger than the limit cannot be undone.
    pub fn set_undo_limit(&mut self, bytes: usize) {
        self.history.limit = bytes;
        self.history.trim();
    }

    /// Whether there is a stroke to undo.
    pub fn can_undo(&self) -> bool {
        !self.history.stacks[DONE].is_empty()
    }

    /// Whether there is a stroke to redo.
    pub fn can_redo(&self) -> bool {
        !self.history.stacks[UNDONE].is_empty()
    }

    /// Ends the stroke and takes it back, bit for bit. `None` if there is nothing to undo.
    ///
    /// If the store fails part of the way, calling again undoes the rest.
    pub fn undo(&mut self) -> Result<Option<EditReport>, Error> {
        self.toggle_stroke(DONE, UNDONE)
    }

    /// Makes the last undone stroke again. `None` if there is none; any new edit leaves none.
    pub fn redo(&mut self) -> Result<Option<EditReport>, Error> {
        self.toggle_stroke(UNDONE, DONE)
    }

    fn toggle_stroke(&mut self, from: usize, to: usize) -> Result<Option<EditReport>, Error> {
        self.end_stroke();
        let Some(&(latest, _)) = self.history.stacks[from].back() else { return Ok(None) };
        let mut total = EditReport::default();
        while let Some((_, patch)) =
            self.history.stacks[from].pop_back_if(|(stroke, _)| *stroke == latest)
        {
            let result = self.commit(Some(patch.area), |area, _, after| {
                xor(
                    after,
                    &Samples::decompress(area, &patch.bytes).expect("a patch never leaves memory"),
                    area,
                );
                Ok(())
            });
            self.history.stacks[if result.is_ok() { to } else { from }].push_back((latest, patch));
            total.absorb(result?.0);
        }
        Ok(Some(total))
    }
}
