//! What a search for places has found.

use core::ffi::c_char;

use super::search::{Question, cw_find};
use crate::handle::{self, cw_router};
use crate::pointer;
use crate::router::cw_coordinate;
use crate::state::opened;
use crate::status::{CW_END, Stop, call, cw_status};

/// One result. Its texts are UTF-8, and each may be empty.
#[repr(C)]
pub struct cw_destination {
    /// Where it is.
    pub at: cw_coordinate,
    /// The point to route to. For an address this lies on the address's own street.
    pub entrance: cw_coordinate,
    /// Its distance in a straight line from the point that was given, or from the line.
    pub distance_m: u32,
    /// How far ahead the line passes it.
    pub ahead_m: u32,
    /// What it is.
    pub kind: u8,
    /// Whether it matches the text only with one letter changed.
    pub is_corrected: bool,
    /// Whether the text matches another of its names than `name`.
    pub is_by_other_name: bool,
    /// Whether the text had a house number, and this is only the street, which has no such house.
    pub lacks_number: bool,
    /// Whether the text had another number beside the house's, which was not compared.
    pub ignores_number: bool,
    /// Its name, or for an address that of its street.
    pub name: [c_char; 121],
    /// The house number of an address.
    pub number: [c_char; 33],
    /// The town or the village that it lies in.
    pub town: [c_char; 61],
    /// The suburb or the hamlet that it lies in.
    pub district: [c_char; 61],
}

/// `text` with zeros after it. The core's texts are shorter than the arrays of a `cw_destination`.
fn terminated<const N: usize>(text: &str) -> [c_char; N] {
    let mut bytes = text.bytes().take(N - 1);
    core::array::from_fn(|_| bytes.next().unwrap_or(0) as c_char)
}

/// Reads result number `index` of those found so far, of which 0 is the best. It returns CW_END past
/// the last. The results stay until `find` is begun again, also while a route is searched for.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_find_result(
    router: *mut cw_router,
    find: *mut cw_find,
    index: usize,
    result: *mut cw_destination,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, find, result) =
            unsafe { (opened(router)?, handle::content(find, router)?, pointer::output(result)?) };
        let hits = match &find.question {
            Question::Text(search) => search.hits(),
            Question::Nearest(search) => search.hits(),
            Question::Along(search) => search.hits(),
            Question::Address(search) => search.hits(),
            Question::Letters(_) => &[],
        };
        let hit = hits.get(index).ok_or(Stop(CW_END))?;
        let place = find.places.describe(&mut open.core, hit)?;
        result.write(cw_destination {
            at: place.at.into(),
            entrance: place.entrance.into(),
            distance_m: hit.distance.0,
            ahead_m: hit.ahead.0,
            kind: place.kind.0,
            is_corrected: hit.is_corrected,
            is_by_other_name: hit.is_by_other_name(),
            lacks_number: hit.lacks_number,
            ignores_number: hit.ignores_number,
            name: terminated(place.name()),
            number: terminated(place.number()),
            town: terminated(place.town()),
            district: terminated(place.district()),
        });
        Ok(())
    })
}
