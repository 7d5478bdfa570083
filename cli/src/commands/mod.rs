//! One module a command: its arguments, and what it prints.

pub mod build;
pub mod demo;
pub mod drive;
pub mod inspect;
pub mod route;
pub mod verify;

use std::path::Path;

use cairnway_builder::input::recognise;
use cairnway_core::OpenError;
use cairnway_sim::{Contents, MapFile};

use crate::exit::{Outcome, Stop};

/// Opens the image at `path`, and reads what it holds.
fn open_map(path: &Path) -> Outcome<(MapFile, Contents)> {
    let file = MapFile::open(path).map_err(|cause| Stop::file(path, cause))?;
    let contents = cairnway_sim::inspect(file.bytes()).map_err(|error| match error {
        OpenError::NotAMap => not_a_map(path),
        _ => match cairnway_sim::verify(file.bytes()) {
            Err(fault) => Stop::file(path, fault),
            Ok(()) => Stop::file(path, error),
        },
    })?;
    Ok((file, contents))
}

fn not_a_map(path: &Path) -> Stop {
    match recognise(path) {
        Ok(_) => {
            Stop::file(path, "this is input for `cairnway build`, not the map image that it makes")
        }
        Err(_) => Stop::file(path, "header: not a Cairnway map image; `cairnway build` makes one"),
    }
}
