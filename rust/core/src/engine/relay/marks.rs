//! The firms that are worth a look, so that a local change costs no pass over a large network.

/// A list is given up when it is longer than the firms over this, since a plain pass is then quicker.
const LISTED_PART: usize = 8;

/// Some firms, perhaps with repeats, or everybody.
#[derive(Clone, Debug)]
pub(super) struct Marks {
    listed: Vec<u32>,
    longest: usize,
    is_everybody: bool,
}

impl Marks {
    pub fn nobody(firms: usize) -> Self {
        Self { listed: Vec::new(), longest: firms / LISTED_PART, is_everybody: false }
    }

    /// `None` stands for everybody.
    pub fn listed(&self) -> Option<&[u32]> {
        (!self.is_everybody).then_some(&self.listed)
    }

    pub fn is_empty(&self) -> bool {
        self.listed().is_some_and(<[u32]>::is_empty)
    }

    #[inline(always)]
    pub fn add(&mut self, firms: Option<&[u32]>) {
        match firms {
            _ if self.is_everybody => {}
            Some(firms) if self.listed.len() + firms.len() <= self.longest => {
                self.listed.extend_from_slice(firms)
            }
            _ => self.is_everybody = true,
        }
    }

    pub fn clear(&mut self) {
        self.listed.clear();
        self.is_everybody = false;
    }
}
