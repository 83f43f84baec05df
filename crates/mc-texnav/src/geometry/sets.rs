//! Disjoint sets: union-find, with each set named by its least member.

#[derive(Debug, Default)]
pub(crate) struct Sets(Vec<u32>);

impl Sets {
    /// The numbers below `count`, each in a set of its own.
    pub(crate) fn apart(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn add(&mut self) -> u32 {
        self.0.push(self.0.len() as u32);
        self.0.len() as u32 - 1
    }

    pub(crate) fn find(&self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            member = self.0[member as usize];
        }
        member
    }

    /// [`find`](Self::find), which also halves the path for next time.
    pub(crate) fn settle(&mut self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            self.0[member as usize] = self.0[self.0[member as usize] as usize];
            member = self.0[member as usize];
        }
        member
    }

    /// Gives the set that remains, and the one that it took in.
    pub(crate) fn join(&mut self, a: u32, b: u32) -> [usize; 2] {
        let [first, second] = [self.settle(a), self.settle(b)];
        self.0[first.max(second) as usize] = first.min(second);
        [first.min(second) as usize, first.max(second) as usize]
    }
}
