//! Chooses which of a device's two maps to use, on raw storage and in a folder alike.

use cairnway_formats::slots::{Record, Slot, SlotId};

use super::error::UpdateError;
use super::inspection::Check;
use super::installed::Installed;

/// Why [`choose`] found no map to use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct NoChoice {
    /// The first slot whose map failed its check, or `None` if neither slot has a complete map.
    pub slot: Option<SlotId>,
    /// Why that map failed, or [`UpdateError::NoMap`] if there is no such slot.
    pub error: UpdateError,
}

/// Chooses the map in slot `first`, or the other one if that fails `check`. `examine` checks the
/// map in one slot, and gives [`UpdateError::NoMap`] or [`UpdateError::Incomplete`] if it has none.
///
/// If both fail a whole check and there is no key, it chooses the first that still opens, since
/// damage spoils only the routes that touch it.
///
/// This is public only so that the desktop tools choose as a device does. It is not part of the
/// API, and may change in any release.
pub fn choose(
    first: SlotId,
    check: Check,
    has_key: bool,
    mut examine: impl FnMut(SlotId, Check) -> Result<Installed, UpdateError>,
) -> Result<(SlotId, Installed), NoChoice> {
    let last_resort = (check == Check::Whole && !has_key).then_some(Check::Quick);
    let mut failure = NoChoice { slot: None, error: UpdateError::NoMap };
    for attempt in [check].into_iter().chain(last_resort) {
        for id in [first, first.other()] {
            match examine(id, attempt) {
                Ok(map) => {
                    let (is_damaged, is_fallback) = (attempt != check, id != first);
                    return Ok((id, Installed { is_damaged, is_fallback, ..map }));
                }
                Err(UpdateError::NoMap | UpdateError::Incomplete) => {}
                Err(error) if failure.slot.is_none() => {
                    failure = NoChoice { slot: Some(id), error }
                }
                Err(_) => {}
            }
        }
    }
    Err(failure)
}

/// The names of the maps in a folder that `cairnway flash` wrote, the current one first. Use the
/// first that opens and passes [`check`](super::check()).
///
/// `record` is the content of the folder's [`RECORD_FILE`](super::RECORD_FILE). If that is missing
/// or damaged, both names are given. That is safe, because a file gets its name only once it is
/// complete.
pub fn files(record: &[u8]) -> impl Iterator<Item = &'static str> + use<> {
    let record = Record::in_file(record).map(|(record, _)| record);
    let first = record.map_or(SlotId::A, |record| record.current());
    let is_whole = move |&id: &SlotId| record.is_none_or(|it| it.slot(id).state == Slot::WHOLE);
    [first, first.other()].into_iter().filter(is_whole).map(SlotId::file)
}
