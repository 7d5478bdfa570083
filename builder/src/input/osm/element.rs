//! OpenStreetMap's three elements, borrowed from whichever file holds them.

use cairnway_formats::Coordinate;

/// One item of a file.
#[derive(Clone, Copy, Debug)]
pub enum Element<'a> {
    /// A node.
    Node(Node<'a>),
    /// A way.
    Way(Way<'a>),
    /// A relation.
    Relation(Relation<'a>),
}

/// An element's keys and values.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tags<'a>(pub &'a [(&'a str, &'a str)]);

impl<'a> Tags<'a> {
    /// The value of `key`.
    pub fn get(&self, key: &str) -> Option<&'a str> {
        self.0.iter().find(|(name, _)| *name == key).map(|&(_, value)| value)
    }
}

/// A point.
#[derive(Clone, Copy, Debug)]
pub struct Node<'a> {
    /// Negative in files that an editor has not uploaded.
    pub id: i64,
    /// Where it is.
    pub at: Coordinate,
    /// Its tags.
    pub tags: Tags<'a>,
}

/// A line through nodes.
#[derive(Clone, Copy, Debug)]
pub struct Way<'a> {
    /// Its id.
    pub id: i64,
    /// The ids of its nodes, in order.
    pub nodes: &'a [i64],
    /// One entry for each node where the file keeps locations on ways, and otherwise empty.
    pub locations: &'a [Option<Coordinate>],
    /// Its tags.
    pub tags: Tags<'a>,
}

/// A group of elements, each with a role.
#[derive(Clone, Copy, Debug)]
pub struct Relation<'a> {
    /// Its id.
    pub id: i64,
    /// Its members, in order.
    pub members: &'a [Member<'a>],
    /// Its tags.
    pub tags: Tags<'a>,
}

/// One element of a relation.
#[derive(Clone, Copy, Debug)]
pub struct Member<'a> {
    /// Which of the three id spaces `id` is in.
    pub kind: MemberKind,
    /// The element's id.
    pub id: i64,
    /// Its role, such as `from`.
    pub role: &'a str,
}

/// The type of a relation's member.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MemberKind {
    /// A node.
    Node,
    /// A way.
    Way,
    /// Another relation.
    Relation,
}
