//! Estimates how much a path shares with the earlier routes, from their vertices.
//!
//! A vertex inside a shortcut is less important than both its ends. So if two routes have a stretch
//! in common, and neither has all of it inside one shortcut, both list its most important vertex.
//! Once the long shortcuts of both are split, only short common stretches can go unseen.

use super::path::{Node, Path};

/// The vertices of the earlier routes, as many as there is room for.
pub(super) struct Earlier<'w> {
    pub(super) room: &'w mut [u32],
    pub(super) length: &'w mut usize,
}

impl Earlier<'_> {
    pub(super) fn has(&self, node: &Node) -> bool {
        self.room.iter().take(*self.length).any(|&vertex| vertex == node.vertex)
    }

    pub(super) fn add(&mut self, path: &Path<'_>) {
        for node in path.nodes() {
            if !self.has(node)
                && let Some(slot) = self.room.get_mut(*self.length)
            {
                *slot = node.vertex;
                *self.length += 1;
            }
        }
    }

    /// The node at the end of the first arc that costs more than `longest`, can be split, and may
    /// have left the earlier routes.
    pub(super) fn next_to_split(&self, path: &Path<'_>, longest: u32) -> Option<usize> {
        let is_due = |(tail, head): (&Node, &Node)| {
            let is_long = head.cost.saturating_sub(tail.cost) > longest;
            is_long && head.can_split() && !(self.has(tail) && self.has(head))
        };
        path.arcs().position(is_due).map(|arc| arc + 1)
    }

    /// The part of the `cost` of the leg along `path` that is surely shared, and the part that is on
    /// arcs with only one end on an earlier route.
    pub(super) fn shared(&self, path: &Path<'_>, cost: u32) -> [u64; 2] {
        let on_earlier = |node: Option<&Node>| node.filter(|it| self.has(it)).map(|it| it.cost);
        let first = on_earlier(path.nodes().first()).unwrap_or(0);
        let last = cost.saturating_sub(on_earlier(path.nodes().last()).unwrap_or(cost));
        let (mut surely, mut partly) = (u64::from(first) + u64::from(last), 0);
        for (tail, head) in path.arcs() {
            let cost = u64::from(head.cost.saturating_sub(tail.cost));
            match (self.has(tail), self.has(head)) {
                (true, true) => surely += cost,
                (false, false) => {}
                _ => partly += cost,
            }
        }
        [surely, partly]
    }
}
