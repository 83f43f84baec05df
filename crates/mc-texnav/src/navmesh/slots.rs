//! The array of regions, in pages that copies share until one is written to. So a search that spans
//! frames can keep the navmesh that it began on, and an edit copies only the pages that it touches.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use super::Slot;

const PAGE: usize = 32;

#[derive(Clone, Debug, Default)]
pub(crate) struct Slots {
    pages: Vec<Arc<[Slot; PAGE]>>,
    len: usize,
}

impl Slots {
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub(crate) fn get(&self, index: usize) -> Option<&Slot> {
        (index < self.len).then(|| &self[index])
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Slot> {
        self.pages.iter().flat_map(|page| page.iter()).take(self.len)
    }

    /// Adds a free slot, and gives its number.
    pub(super) fn add(&mut self) -> u32 {
        if self.len.is_multiple_of(PAGE) {
            self.pages.push(Arc::default());
        }
        self.len += 1;
        self.len as u32 - 1
    }
}

impl Index<usize> for Slots {
    type Output = Slot;

    #[inline(always)]
    fn index(&self, index: usize) -> &Slot {
        &self.pages[index / PAGE][index % PAGE]
    }
}

impl IndexMut<usize> for Slots {
    #[inline]
    fn index_mut(&mut self, index: usize) -> &mut Slot {
        &mut Arc::make_mut(&mut self.pages[index / PAGE])[index % PAGE]
    }
}
