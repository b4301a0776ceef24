use std::fmt;
use std::sync::Arc;

const WORDS: usize = (1 << 16) / 32;

/// A set of RNTIs. Look-ups take constant time, and clones share their memory.
#[derive(Clone, PartialEq, Eq)]
pub struct RntiSet {
    bitmap: Arc<[u32; WORDS]>,
    len: usize,
}

impl RntiSet {
    /// An empty set.
    pub fn new() -> Self {
        Self { bitmap: Arc::new([0; WORDS]), len: 0 }
    }

    /// Adds `rnti`, and tells whether it was new.
    pub fn insert(&mut self, rnti: u16) -> bool {
        let new = !self.contains(rnti);
        if new {
            self.toggle(rnti);
            self.len += 1;
        }
        new
    }

    /// Removes `rnti`, and tells whether it was there.
    pub fn remove(&mut self, rnti: u16) -> bool {
        let present = self.contains(rnti);
        if present {
            self.toggle(rnti);
            self.len -= 1;
        }
        present
    }

    /// Whether `rnti` is in the set.
    #[inline]
    pub fn contains(&self, rnti: u16) -> bool {
        self.bitmap[usize::from(rnti / 32)] >> (rnti % 32) & 1 == 1
    }

    /// The number of RNTIs.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there is no RNTI.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The RNTIs in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = u16> {
        (0..=u16::MAX).filter(|&rnti| self.contains(rnti))
    }

    /// The set as 2,048 words: RNTI r is bit r % 32 of word r / 32. Clones give the same address.
    #[doc(hidden)]
    pub fn bitmap(&self) -> &[u32] {
        &*self.bitmap
    }

    fn toggle(&mut self, rnti: u16) {
        Arc::make_mut(&mut self.bitmap)[usize::from(rnti / 32)] ^= 1 << (rnti % 32);
    }
}

impl Default for RntiSet {
    fn default() -> Self {
        Self::new()
    }
}

impl Extend<u16> for RntiSet {
    fn extend<I: IntoIterator<Item = u16>>(&mut self, rntis: I) {
        for rnti in rntis {
            self.insert(rnti);
        }
    }
}

impl FromIterator<u16> for RntiSet {
    fn from_iter<I: IntoIterator<Item = u16>>(rntis: I) -> Self {
        let mut set = Self::new();
        set.extend(rntis);
        set
    }
}

impl fmt::Debug for RntiSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}
