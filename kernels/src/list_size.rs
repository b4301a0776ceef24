/// How many paths the polar decoder keeps. Longer lists are slower and more sensitive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ListSize {
    /// Plain successive cancellation.
    One = 1,
    /// Two paths.
    Two = 2,
    /// Four paths.
    Four = 4,
    /// Eight paths, as 3GPP assumed when it designed the code.
    #[default]
    Eight = 8,
}

impl ListSize {
    /// The number of paths.
    pub const fn paths(self) -> usize {
        self as usize
    }
}

impl TryFrom<usize> for ListSize {
    type Error = ListSizeError;

    fn try_from(paths: usize) -> Result<Self, ListSizeError> {
        let sizes = [Self::One, Self::Two, Self::Four, Self::Eight];
        sizes.into_iter().find(|size| size.paths() == paths).ok_or(ListSizeError(paths))
    }
}

/// No decoder has a list of that size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a list holds 1, 2, 4 or 8 paths, not {0}")]
pub struct ListSizeError(usize);
