//! Favourites and the trip under way, in a form that survives power-off and a map update.

use core::ffi::{CStr, c_char};

use cairnway_core::Via;
use cairnway_core::conditions::Avoid;
use cairnway_core::saved::{Favourite, Pin, Trip};

use crate::conditions::{
    CW_AVOID_FERRY, CW_AVOID_MOTORWAY, CW_AVOID_TOLL, CW_AVOID_TUNNEL, CW_AVOID_UNPAVED,
};
use crate::handle::cw_router;
use crate::pointer::{self, BAD};
use crate::router::{cw_coordinate, cw_place};
use crate::search::{CW_MAX_VIAS, cw_via};
use crate::state::opened;
use crate::status::{CW_END, CW_NOTHING_SAVED, CW_PENDING, Result, Stop, call, cw_status};

/// The size of an array that holds the name of any favourite, including its terminating zero.
pub const CW_FAVOURITE_NAME_SIZE: usize = 41;
const _: () = assert!(CW_FAVOURITE_NAME_SIZE > Favourite::MAX_NAME_BYTES);
const _: () = assert!(CW_MAX_VIAS == Trip::MAX_VIAS);

/// A point that the user has named. Its bytes have a version and a checksum, and can be copied and
/// stored as they are.
#[repr(C)]
pub struct cw_favourite {
    bytes: [u8; 96],
}

/// What a favourite says, for showing it in a list.
#[repr(C)]
pub struct cw_favourite_entry {
    /// Where it is.
    pub at: cw_coordinate,
    /// A number whose meaning the firmware chooses, such as that of an icon.
    pub tag: u8,
    /// Its name, in UTF-8.
    pub name: [c_char; CW_FAVOURITE_NAME_SIZE],
}

/// What is left of a trip: its destination, the via points still to be reached, the profile and the
/// kinds of road to avoid. It is a plain value. Store it by way of `cw_saved_trip_store`.
#[repr(C)]
pub struct cw_saved_trip {
    bytes: [u8; 420],
}

/// A saved trip's points on the map that is open.
#[repr(C)]
pub struct cw_itinerary {
    /// The via points, for `cw_navigator_begin` or `cw_search_begin`.
    pub vias: [cw_via; CW_MAX_VIAS],
    /// How many of them count.
    pub via_count: usize,
    /// The destination.
    pub to: cw_place,
    /// The point that the user gave for it, for `cw_navigator_set_destination_point`.
    pub destination: cw_coordinate,
    /// The kinds of road to avoid, for `cw_avoid`.
    pub avoid: u32,
}

impl cw_saved_trip {
    #[inline(never)]
    pub(crate) fn new(trip: &Trip) -> Self {
        Self { bytes: Trip::save(Some(trip), [&[], &[]]).1 }
    }

    #[inline(never)]
    pub(crate) fn read(&self) -> Result<Trip> {
        Trip::load([&self.bytes, &[]])?.ok_or(Stop(CW_NOTHING_SAVED))
    }
}

/// Makes the favourite that `entry` describes. `place` is the place that was snapped from its
/// coordinate on the router's map. A name that is not UTF-8 or has no zero is refused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_favourite_make(
    router: *mut cw_router,
    entry: *const cw_favourite_entry,
    place: *const cw_place,
    favourite: *mut cw_favourite,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, entry, &place, favourite) = unsafe {
            let (entry, place) = (pointer::input(entry)?, pointer::input(place)?);
            (opened(router)?, entry, place, pointer::output(favourite)?)
        };
        let name = entry.name.map(|byte| byte as u8);
        let name = CStr::from_bytes_until_nul(&name).ok().and_then(|name| name.to_str().ok());
        let pin = Pin::new(&open.core, entry.at.checked()?, place.into())?;
        let mut made = Favourite::new(pin, name.ok_or(BAD)?)?;
        made.tag = entry.tag;
        favourite.write(cw_favourite { bytes: made.to_bytes() });
        Ok(())
    })
}

/// Gives what `favourite` says, and needs no map. It returns CW_NOTHING_SAVED for memory that holds
/// no favourite, and CW_BAD_RECORD for one that is damaged.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_favourite_read(
    favourite: *const cw_favourite,
    entry: *mut cw_favourite_entry,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (favourite, entry) = unsafe { (pointer::input(favourite)?, pointer::output(entry)?) };
        let (read, mut name) = (Favourite::from_bytes(&favourite.bytes)?, [0; _]);
        name.iter_mut().zip(read.name().bytes()).for_each(|(to, from)| *to = from as c_char);
        entry.write(cw_favourite_entry { at: read.pin.at().into(), tag: read.tag, name });
        Ok(())
    })
}

/// Gives the place of `favourite` on the router's map. If the favourite was made for another build
/// or another profile, its coordinate is snapped again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_favourite_place(
    router: *mut cw_router,
    favourite: *const cw_favourite,
    place: *mut cw_place,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, favourite, place) =
            unsafe { (opened(router)?, pointer::input(favourite)?, pointer::output(place)?) };
        place.write(Favourite::from_bytes(&favourite.bytes)?.pin.place(&mut open.core)?.into());
        Ok(())
    })
}

/// Makes a trip to `to`, which was snapped from `destination`. It has the router's profile and the
/// kinds of road that the router now avoids, and no via points.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_saved_trip_make(
    router: *mut cw_router,
    trip: *mut cw_saved_trip,
    destination: cw_coordinate,
    to: *const cw_place,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, trip, &to) =
            unsafe { (opened(router)?, pointer::output(trip)?, pointer::input(to)?) };
        let mut made =
            Trip::new(&open.core, Pin::new(&open.core, destination.checked()?, to.into())?);
        made.set_avoid(open.changes.owned.others.avoid);
        trip.write(cw_saved_trip::new(&made));
        Ok(())
    })
}

/// Reads `trip`, runs `change` on it, and writes it back whether or not that succeeds.
pub(crate) unsafe fn change<T>(
    trip: *mut cw_saved_trip,
    change: impl FnOnce(&mut Trip) -> Result<T>,
) -> Result<T> {
    // SAFETY: the caller's contract.
    let mut read = unsafe { pointer::input(trip) }?.read()?;
    let outcome = change(&mut read);
    // SAFETY: the caller's contract.
    unsafe { pointer::output(trip) }?.write(cw_saved_trip::new(&read));
    outcome
}

/// Adds `via`, which was snapped from `at`, after the trip's other via points.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_saved_trip_add_via(
    router: *mut cw_router,
    trip: *mut cw_saved_trip,
    at: cw_coordinate,
    via: *const cw_via,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, &cw_via { place, is_stop }) = unsafe { (opened(router)?, pointer::input(via)?) };
        let pin = Pin::new(&open.core, at.checked()?, place.into())?;
        // SAFETY: the header's contract.
        unsafe { change(trip, |trip| Ok(trip.push_via(pin, is_stop)?)) }
    })
}

/// Drops all but the last `count` via points. Call it when the `vias_left` of `cw_navigator_trip`
/// falls, and then store the trip again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_saved_trip_keep_vias(
    trip: *mut cw_saved_trip,
    count: usize,
) -> cw_status {
    // SAFETY: the header's contract.
    call(|| unsafe { change(trip, |trip| Ok(trip.keep_vias(count))) }.map(drop))
}

/// Prepares to store `trip`, or to store that the trip has ended if `trip` is null. The firmware
/// keeps two `copies`, so that a power cut leaves one of them. Write `record` over the one with the
/// number `index`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_saved_trip_store(
    trip: *const cw_saved_trip,
    copies: *const cw_saved_trip,
    index: *mut usize,
    record: *mut cw_saved_trip,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (trip, [first, second], index, record) = unsafe {
            let trip = if trip.is_null() { None } else { Some(pointer::input(trip)?.read()?) };
            let copies = pointer::input(copies.cast::<[cw_saved_trip; 2]>())?;
            (trip, copies, pointer::output(index)?, pointer::output(record)?)
        };
        let (older, bytes) = Trip::save(trip.as_ref(), [&first.bytes, &second.bytes]);
        index.write(older);
        record.write(cw_saved_trip { bytes });
        Ok(())
    })
}

/// Gives the trip in the newer of the two `copies` that is intact. It returns CW_END if the last
/// trip has ended, or if none was ever stored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_saved_trip_load(
    copies: *const cw_saved_trip,
    trip: *mut cw_saved_trip,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let ([first, second], trip) = unsafe {
            (pointer::input(copies.cast::<[cw_saved_trip; 2]>())?, pointer::output(trip)?)
        };
        let loaded = Trip::load([&first.bytes, &second.bytes])?.ok_or(Stop(CW_END))?;
        trip.write(cw_saved_trip::new(&loaded));
        Ok(())
    })
}

/// Copies the name of the trip's profile into `name`, which has `size` bytes. Select that profile
/// before restoring the trip.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_saved_trip_profile(
    trip: *const cw_saved_trip,
    name: *mut c_char,
    size: usize,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (trip, name) = unsafe { (pointer::input(trip)?, pointer::zeroed(name.cast(), size)?) };
        pointer::copy_text(trip.read()?.profile(), name)
    })
}

/// Says whether the trip is the rest of a loop. Its navigator then needs `cw_navigator_set_round_trip`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_saved_trip_is_round_trip(
    trip: *const cw_saved_trip,
    is_round_trip: *mut bool,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (trip, answer) = unsafe { (pointer::input(trip)?, pointer::output(is_round_trip)?) };
        answer.write(trip.read()?.is_round_trip());
        Ok(())
    })
}

/// Finds the trip's points on the router's map. After a map update it snaps one point in each call,
/// and returns CW_PENDING until none is left. It returns CW_NO_ROAD_NEARBY if a point no longer has
/// a road within 1,000 m.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_saved_trip_restore(
    router: *mut cw_router,
    trip: *mut cw_saved_trip,
    itinerary: *mut cw_itinerary,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, itinerary) = unsafe { (opened(router)?, pointer::output(itinerary)?) };
        let restore = |trip: &mut Trip| {
            if trip.restore_step(&mut open.core)?.is_pending() {
                return Err(Stop(CW_PENDING));
            }
            itinerary.write(cw_itinerary::new(trip));
            Ok(())
        };
        // SAFETY: the header's contract.
        unsafe { change(trip, restore) }
    })
}

impl cw_itinerary {
    #[inline(never)]
    fn new(trip: &Trip) -> Self {
        let (vias, to) = (trip.vias(), trip.destination());
        let via = |index: usize| {
            let via = vias.get(index).copied().unwrap_or(Via::Stop(to));
            cw_via { place: via.place().into(), is_stop: matches!(via, Via::Stop(_)) }
        };
        let flag = |kind: Avoid, flag| if trip.avoid() | kind == trip.avoid() { flag } else { 0 };
        Self {
            vias: core::array::from_fn(via),
            via_count: vias.len(),
            to: to.into(),
            destination: trip.destination_pin().at().into(),
            avoid: flag(Avoid::MOTORWAY, CW_AVOID_MOTORWAY)
                | flag(Avoid::TOLL, CW_AVOID_TOLL)
                | flag(Avoid::FERRY, CW_AVOID_FERRY)
                | flag(Avoid::TUNNEL, CW_AVOID_TUNNEL)
                | flag(Avoid::UNPAVED, CW_AVOID_UNPAVED),
        }
    }
}
