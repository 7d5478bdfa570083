//! What a flashed target holds, as text and as JSON.

use std::io::{self, Write};

use cairnway_core::update::UpdateError;
use cairnway_host::flash::{Status, Stored};
use serde_json::{Value, json};

use super::units::bytes;

/// The state of a slot as a JSON value, which scripts rely on, and as text.
fn state(slot: &Result<Stored, UpdateError>) -> [&'static str; 2] {
    match slot {
        Ok(stored) if stored.map.is_damaged => ["damaged", "damaged, but partly usable"],
        Ok(stored) if stored.map.is_fallback => {
            ["fallback", "valid, and in use since the newer map is not"]
        }
        Ok(_) => ["sound", "valid"],
        Err(UpdateError::NoMap) => ["none", "none"],
        Err(UpdateError::Incomplete) => {
            ["incomplete", "an interrupted update; flash it again to resume"]
        }
        Err(UpdateError::Signature) => ["refused", "not signed for this key"],
        Err(UpdateError::Unsupported) => ["refused", "needs a later release"],
        Err(UpdateError::Read) => ["unusable", "cannot be read"],
        Err(_) => ["unusable", "damaged"],
    }
}

/// A line for each slot, and one for the room.
pub fn write(out: &mut impl Write, status: &Status) -> io::Result<()> {
    for (title, slot) in [("Current", &status.current), ("Previous", &status.previous)] {
        write!(out, "{title:<10} ")?;
        if let Ok(Stored { map, file, .. }) = slot {
            write!(out, "build {:016x}, {}, ", map.build, bytes(map.bytes.end - map.bytes.start))?;
            if let Some(date) =
                map.data_date.and_then(|it| jiff::Timestamp::from_millisecond(it.0).ok())
            {
                write!(out, "as of {}, ", date.strftime("%Y-%m-%d"))?;
            }
            match file {
                Some(file) => write!(out, "in {file}: ")?,
                None => write!(out, "at {:#x}: ", map.bytes.start)?,
            }
        }
        writeln!(out, "{}", state(slot)[1])?;
    }
    let block = status.erase_bytes.map(|block| format!(", in blocks of {}", bytes(block.into())));
    writeln!(
        out,
        "Room       {} for the next map{}",
        bytes(status.room_beside),
        block.unwrap_or_default()
    )
}

/// The status as JSON. What does not apply is null.
pub fn to_json(status: &Status) -> Value {
    let slot = |slot: &Result<Stored, UpdateError>| {
        let (stored, map) = (slot.as_ref().ok(), slot.as_ref().ok().map(|stored| &stored.map));
        json!({
            "state": state(slot)[0],
            "build_id": map.map(|map| format!("{:016x}", map.build)),
            "file": stored.and_then(|stored| stored.file),
            "offset": map.map(|map| map.bytes.start),
            "bytes": map.map(|map| map.bytes.end - map.bytes.start),
        })
    };
    json!({
        "current": slot(&status.current),
        "previous": slot(&status.previous),
        "room_beside": status.room_beside,
        "room_alone": status.room_alone,
        "erase_bytes": status.erase_bytes,
    })
}
