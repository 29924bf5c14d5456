//! A key for each unit, with the least always at hand.

/// A complete binary tree in which each node holds the lesser key of its two children. The root is
/// at 1, and the leaves are the second half.
#[derive(Clone)]
pub(super) struct Tournament<K> {
    nodes: Vec<K>,
}

impl<K: Copy + Ord> Tournament<K> {
    /// For so many units, which all start with the `greatest` key.
    pub(super) fn new(units: usize, greatest: K) -> Self {
        Self { nodes: vec![greatest; 2 * units.next_power_of_two()] }
    }

    #[inline]
    pub(super) fn least(&self) -> K {
        self.nodes[1]
    }

    #[inline]
    pub(super) fn set(&mut self, unit: usize, key: K) {
        let mut node = self.nodes.len() / 2 + unit;
        self.nodes[node] = key;
        while node > 1 {
            let least = self.nodes[node].min(self.nodes[node ^ 1]);
            node /= 2;
            if std::mem::replace(&mut self.nodes[node], least) == least {
                break;
            }
        }
    }

    /// The first unit from `start` on whose key is at most `limit`.
    #[inline]
    pub(super) fn find(&self, start: usize, limit: K) -> Option<usize> {
        let leaves = self.nodes.len() / 2;
        if start >= leaves {
            return None;
        }
        let mut node = if start == 0 { 1 } else { leaves + start };
        while self.nodes[node] > limit {
            // Up for as long as this is a right child, and then over to the right.
            node >>= node.trailing_ones();
            if node == 0 {
                return None;
            }
            node += 1;
        }
        while node < leaves {
            node = 2 * node + usize::from(self.nodes[2 * node] > limit);
        }
        Some(node - leaves)
    }
}
