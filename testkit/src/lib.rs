//! For Cairnway's tests: small maps drawn in text, random [`graph`]s, their [`images`], a
//! [`reference`](mod@reference) router, [`late`] storage, made-up [`terrain`], a measure of
//! [`loops`], and the
//! [`golden`] files.
//!
//! ```
//! use cairnway_testkit::Drawing;
//!
//! let map = Drawing::new(
//!     "
//!     a-1-b---c
//!         |
//!         d",
//! )
//! .way("ab", "highway=primary, name=High Street")
//! .way("bc", "highway=primary")
//! .way("bd", "highway=service, oneway=yes")
//! .node('b', "highway=traffic_signals")
//! .restriction("ab", "b", "bd", "restriction=no_right_turn");
//! assert!(map.xml().contains("High Street"));
//! assert_eq!(map.at('1').lat, map.at('a').lat);
//! ```

mod drawing;
pub mod golden;
pub mod graph;
pub mod images;
pub mod late;
pub mod loops;
#[cfg(doctest)]
mod manual;
pub mod reference;
pub mod terrain;

use std::path::PathBuf;

pub use drawing::Drawing;

/// The folder of real maps and expected answers that `CAIRNWAY_DATA` names.
///
/// # Panics
/// If the variable is not set.
pub fn data_dir() -> PathBuf {
    std::env::var_os("CAIRNWAY_DATA").expect("CAIRNWAY_DATA must name the test data folder").into()
}

/// Five by five junctions on streets 100 m apart, from `a` in the north-west to `y` in the south-east.
pub fn grid() -> Drawing {
    let rows = ["abcde", "fghij", "klmno", "pqrst", "uvwxy"];
    let columns = ["afkpu", "bglqv", "chmrw", "dinsx", "ejoty"];
    let drawing = Drawing::new(&rows.join("\n")).scale(100.0);
    let named =
        |drawing: Drawing, nodes| drawing.way(nodes, &format!("highway=residential, name={nodes}"));
    rows.into_iter().chain(columns).fold(drawing, named)
}

/// One of `choices`, at random.
pub fn pick<T: Copy>(rng: &mut fastrand::Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}
