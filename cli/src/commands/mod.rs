//! One module a command: its arguments, and what it prints.

pub mod bench;
pub mod build;
mod changes;
pub mod completions;
pub mod course;
pub mod demo;
pub mod drive;
pub mod export;
pub mod find;
pub mod flash;
pub mod inspect;
pub mod keygen;
mod methods;
mod named;
mod outside;
mod round_trip;
pub mod route;
pub mod traffic;
pub mod verify;
pub mod view;

use std::io;
use std::path::Path;

use cairnway_builder::SigningKey;
use cairnway_builder::input::recognise;
use cairnway_builder::input::text::{Legacy, TextReader, quoted};
use cairnway_core::OpenError;
use cairnway_core::update::Key;
use cairnway_host::{Buffer, Closing, Contents, End, MapFile, Trip};

use crate::exit::{self, Code, Outcome, Stop};
use crate::output::units;
use crate::parse::pairs::{self, Pair};

/// Opens the image at `path`, and reads what it holds.
fn open_map(path: &Path) -> Outcome<(MapFile, Contents)> {
    let file = MapFile::open(path).map_err(|cause| Stop::file(path, cause))?;
    let contents = cairnway_host::inspect(file.bytes()).map_err(|error| match error {
        OpenError::NotAMap => not_a_map(path),
        _ => match cairnway_host::verify(file.bytes()) {
            Err(fault) => Stop::file(path, fault),
            Ok(()) => Stop::file(path, error),
        },
    })?;
    Ok((file, contents))
}

/// Opens the image at `path` as [`open_map`] does, and checks every byte of it.
fn open_verified_map(path: &Path) -> Outcome<(MapFile, Contents)> {
    let (file, contents) = open_map(path)?;
    cairnway_host::verify(file.bytes()).map_err(|fault| Stop::file(path, fault))?;
    Ok((file, contents))
}

/// The core's buffer, in the size that `option` asks for.
fn allocate(bytes: usize, option: &str) -> Outcome<Buffer> {
    Buffer::new(bytes).map_err(|_| {
        let size = units::bytes(bytes as u64);
        let cause = format!("{option} asks for {size}, which is more than this computer can give");
        Stop::Failed(Code::OutOfMemory, cause)
    })
}

/// Starts the threads of a build, which would otherwise panic later if the system refused them.
fn start_threads() -> Outcome {
    rayon::ThreadPoolBuilder::new().build_global().map_err(|cause| {
        let advice = "RAYON_NUM_THREADS sets how many there are";
        Stop::Failed(
            Code::OutOfMemory,
            format!("the build's threads cannot start ({cause}); {advice}"),
        )
    })
}

/// Warns if one of the `names` that were read from `bytes` depends on a guess at their code page.
fn check_code_page<'a>(path: &Path, bytes: &[u8], names: impl IntoIterator<Item = &'a String>) {
    let Some(name) = names.into_iter().find(|name| !name.is_ascii()) else { return };
    let strictly = TextReader::new(bytes, Legacy::Refuse);
    if strictly.and_then(|mut text| io::copy(&mut text, &mut io::sink())).is_err() {
        let guess = format!("it is not UTF-8, and is read as Windows-1252: {}", quoted(name));
        exit::warn_about(path, [format!("{guess}; if that is garbled, save it as UTF-8")]);
    }
}

/// Reads the pairs file at `path`, and warns of what is not used.
fn read_pairs(path: &Path) -> Outcome<Vec<Pair>> {
    read_trips(path, false)
}

/// The same, for a file whose rows need only a start if they `are_round_trips`.
fn read_trips(path: &Path, are_round_trips: bool) -> Outcome<Vec<Pair>> {
    let table = if are_round_trips { pairs::read_starts(path)? } else { pairs::read(path)? };
    exit::warn_about(path, &table.warnings);
    if table.rows.is_empty() {
        exit::warn_about(path, ["it has a header, but no rows"]);
    }
    Ok(table.rows)
}

fn read_key(path: &Path) -> Outcome<Key> {
    Ok(Key::new(SigningKey::read_public(path)?))
}

fn is_gzip(path: &Path) -> bool {
    MapFile::whole(path).is_ok_and(|file| file.bytes().starts_with(b"\x1F\x8B"))
}

/// The refusal of a buffer of `ram` bytes in which no search can even begin.
fn too_small_to_open(ram: usize) -> Stop {
    let ram = units::bytes(ram as u64);
    Stop::Failed(Code::OutOfMemory, format!("out of memory: the map does not open in --ram {ram}"))
}

fn not_a_map(path: &Path) -> Stop {
    if MapFile::whole(path).is_ok_and(|file| cairnway_host::course::is_course(file.bytes())) {
        return Stop::file(
            path,
            "this is a course file; `cairnway course` checks and describes it",
        );
    }
    if is_gzip(path) && recognise(path).is_err() {
        return Stop::file(path, "this is gzip; an image is read in place, so unpack it first");
    }
    match recognise(path) {
        Ok(_) => {
            Stop::file(path, "this is input for `cairnway build`, not the map image that it makes")
        }
        Err(_) => Stop::file(path, "header: not a Cairnway map image; `cairnway build` makes one"),
    }
}

fn no_such_profile(path: &Path, map: &Contents, wanted: Option<&str>) -> Stop {
    let names: Vec<&str> = map.profiles.iter().map(|profile| &*profile.name).collect();
    let (wanted, names) = (quoted(wanted.unwrap_or_default()), names.join(", "));
    let cause =
        format!("it has no profile {wanted}, only {names}; `cairnway build --profiles` adds one");
    Stop::file(path, cause)
}

/// Refuses ends of a kind that the image at `path` cannot look up.
fn check_ends(path: &Path, map: &Contents, ends: [End; 2]) -> Outcome {
    ends.into_iter().try_for_each(|end| match end {
        End::At(_) if map.bounds.is_none() => {
            Err(Stop::file(path, "it has no coordinates; build it with --coords"))
        }
        End::Id(_) if !map.has_ids => {
            Err(Stop::file(path, "it has no ids; build it with --keep-ids"))
        }
        _ => Ok(()),
    })
}

/// Refuses closings of a kind that the image at `path` cannot look up.
fn check_closings(path: &Path, map: &Contents, trip: &Trip) -> Outcome {
    trip.changes.closings.iter().try_for_each(|closing| match *closing {
        Closing::Arc(ids) => check_ends(path, map, ids.map(End::Id)),
        Closing::At(at, _) => check_ends(path, map, [End::At(at); 2]),
        _ => Ok(()),
    })
}

/// Finds what would stop `output` from being saved, before the work of making it.
fn check_output<'a>(output: &Path, mut inputs: impl Iterator<Item = &'a Path>) -> Outcome {
    let folder = output.parent().filter(|folder| !folder.as_os_str().is_empty());
    if !folder.unwrap_or(Path::new(".")).is_dir() {
        return Err(Stop::file(output, "its folder does not exist"));
    }
    let Ok(existing) = output.canonicalize() else { return Ok(()) };
    if !existing.is_file() {
        return Err(Stop::file(output, "not an ordinary file; name the file to write"));
    }
    if inputs.any(|input| input.canonicalize().is_ok_and(|input| input == existing)) {
        return Err(Stop::usage(format!(
            "{}: the output would replace an input",
            output.display()
        )));
    }
    Ok(())
}
