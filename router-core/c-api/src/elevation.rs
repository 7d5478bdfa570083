//! Heights: at a place and along the stored route, and the ascent and the climbs that they make.

use core::ptr::null;

use cairnway_core::elevation::{Ascent, Climb, Climbs, Heights, Lookahead, Sample};

use crate::handle::{self, Handle, cw_router};
use crate::pointer;
use crate::router::cw_place;
use crate::state::opened;
use crate::status::{CW_END, CW_PENDING, Stop, call, cw_status};

/// A height that is not known.
pub const CW_NO_HEIGHT: i32 = -2_147_483_647 - 1;
/// The `band_dm` for `cw_ascent_begin` that suits a map's heights.
pub const CW_ASCENT_BAND_DM: u32 = 50;
/// The usual `least_gain_dm` for `cw_climbs_begin`.
pub const CW_CLIMB_GAIN_DM: u32 = 200;
const _: () = assert!(CW_ASCENT_BAND_DM == Ascent::BAND && CW_CLIMB_GAIN_DM == Climbs::LEAST_GAIN);

/// A cursor on the stored route's elevation profile.
#[repr(C)]
pub struct cw_heights {
    opaque: [u64; 64],
}

impl Handle for cw_heights {
    type Content = Heights;
    const KIND: usize = 0x6357_4E21;
}

/// Adds up the ascent and the descent of an elevation profile. It belongs to no router.
#[repr(C)]
pub struct cw_ascent {
    opaque: [u64; 10],
}

impl Handle for cw_ascent {
    type Content = Ascent;
    const KIND: usize = 0x6357_4E23;
}

/// Finds the climbs of an elevation profile. It belongs to no router.
#[repr(C)]
pub struct cw_climbs {
    opaque: [u64; 10],
}

impl Handle for cw_climbs {
    type Content = Climbs;
    const KIND: usize = 0x6357_4E25;
}

/// A point of an elevation profile. The profile runs straight from one sample to the next.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct cw_sample {
    /// The distance from the start.
    pub distance_dm: u32,
    /// The height above sea level, or CW_NO_HEIGHT.
    pub height_dm: i32,
}

impl From<Sample> for cw_sample {
    fn from(sample: Sample) -> Self {
        Self { distance_dm: sample.distance, height_dm: sample.height.unwrap_or(CW_NO_HEIGHT) }
    }
}

impl From<cw_sample> for Sample {
    fn from(sample: cw_sample) -> Self {
        Self::new(sample.distance_dm, Some(sample.height_dm).filter(|&it| it != CW_NO_HEIGHT))
    }
}

/// The ascent and the descent of the samples so far.
#[repr(C)]
pub struct cw_ascent_totals {
    /// The height climbed.
    pub up_dm: u32,
    /// The height descended.
    pub down_dm: u32,
    /// The distance on which the height is unknown, and which the two above leave out.
    pub unknown_dm: u32,
    /// Whether any sample has had a height. If none has, the ascent is unknown and not zero.
    pub has_heights: bool,
}

/// A stretch that rises by at least 2% on average.
#[repr(C)]
pub struct cw_climb {
    /// The distance from the start of the profile to the foot of the climb.
    pub start_dm: u32,
    /// The distance from its foot to its top.
    pub length_dm: u32,
    /// The height of its foot above sea level.
    pub foot_dm: i32,
    /// By how much its top is higher than its foot.
    pub gain_dm: u32,
    /// Its mean grade in thousandths, so that 65 is 6.5%.
    pub grade_permille: u32,
}

impl From<Climb> for cw_climb {
    fn from(climb: Climb) -> Self {
        Self {
            start_dm: climb.start,
            length_dm: climb.length,
            foot_dm: climb.foot,
            gain_dm: climb.gain,
            grade_permille: climb.grade_permille(),
        }
    }
}

/// Says whether the map was built with heights. Some of its roads may still have none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_has_heights(router: *mut cw_router, has: *mut bool) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, has) = unsafe { (opened(router)?, pointer::output(has)?) };
        has.write(open.core.has_heights()?);
        Ok(())
    })
}

/// Gives the height of the road at `place`, which is CW_NO_HEIGHT if the map has none there.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_height(
    router: *mut cw_router,
    place: *const cw_place,
    height_dm: *mut i32,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, place, height) =
            unsafe { (opened(router)?, *pointer::input(place)?, pointer::output(height_dm)?) };
        height.write(open.core.height(&place.into())?.unwrap_or(CW_NO_HEIGHT));
        Ok(())
    })
}

/// Puts `heights` at the start of the stored route.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_heights_begin(
    router: *mut cw_router,
    heights: *mut cw_heights,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, blank) = unsafe { (opened(router)?, handle::blank(heights, router)?) };
        blank.fill(Heights::new(&open.core));
        Ok(())
    })
}

/// Gives the next sample, or returns CW_END after the destination. A map without heights has no
/// samples.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_heights_next(
    router: *mut cw_router,
    heights: *mut cw_heights,
    sample: *mut cw_sample,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, heights, sample) = unsafe {
            (opened(router)?, handle::content(heights, router)?, pointer::output(sample)?)
        };
        sample.write(heights.next(&mut open.core)?.ok_or(Stop(CW_END))?.into());
        Ok(())
    })
}

/// Sets up `ascent` with no samples. A rise or a dip will count only if it reaches `band_dm`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_ascent_begin(ascent: *mut cw_ascent, band_dm: u32) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        unsafe { handle::blank(ascent, null()) }?.fill(Ascent::with_band(band_dm));
        Ok(())
    })
}

/// Adds the next sample, which may come from `cw_heights_next` or from anywhere else.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_ascent_add(ascent: *mut cw_ascent, sample: cw_sample) -> cw_status {
    // SAFETY: the header's contract.
    call(|| unsafe { handle::content(ascent, null()) }.map(|ascent| ascent.add(sample.into())))
}

/// Gives the totals of the samples that have been added.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_ascent_result(
    ascent: *const cw_ascent,
    totals: *mut cw_ascent_totals,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (ascent, totals) = unsafe { (handle::view(ascent)?, pointer::output(totals)?) };
        totals.write(cw_ascent_totals {
            up_dm: ascent.up(),
            down_dm: ascent.down(),
            unknown_dm: ascent.unknown_distance(),
            has_heights: ascent.has_heights(),
        });
        Ok(())
    })
}

/// Sets up `climbs` at the start of a profile. It will skip a climb that gains less than
/// `least_gain_dm`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_climbs_begin(climbs: *mut cw_climbs, least_gain_dm: u32) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        unsafe { handle::blank(climbs, null()) }?.fill(Climbs::with_least_gain(least_gain_dm));
        Ok(())
    })
}

/// Looks for the first climb of the stored route whose top is beyond `position_dm`, and takes at most
/// `samples` samples from `heights` to do so. Returns CW_PENDING if it needs more, and CW_END if no
/// climb is left. Call it after each fix, with the same handles: it reads nothing until the traveller
/// has passed the top of the climb that it gave last.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_climbs_step(
    router: *mut cw_router,
    heights: *mut cw_heights,
    climbs: *mut cw_climbs,
    position_dm: u32,
    samples: u32,
    climb: *mut cw_climb,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, heights, climbs, climb) = unsafe {
            let (open, heights) = (opened(router)?, handle::content(heights, router)?);
            (open, heights, handle::content(climbs, null())?, pointer::output(climb)?)
        };
        match climbs.step(position_dm, samples, || heights.next(&mut open.core))? {
            Lookahead::Climb(found) => climb.write(found.into()),
            Lookahead::Pending => return Err(Stop(CW_PENDING)),
            _ => return Err(Stop(CW_END)),
        };
        Ok(())
    })
}

/// Finds climbs in samples from any source. It adds `sample`, or ends the profile if that is null. If
/// a climb is thereby over it gives that, and otherwise it returns CW_PENDING, or CW_END at the end.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_climbs_add(
    climbs: *mut cw_climbs,
    sample: *const cw_sample,
    climb: *mut cw_climb,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (climbs, sample, climb) = unsafe {
            let sample = (!sample.is_null()).then(|| pointer::input(sample)).transpose()?;
            (handle::content(climbs, null())?, sample, pointer::output(climb)?)
        };
        let found = match sample {
            Some(&sample) => climbs.add(sample.into()).ok_or(Stop(CW_PENDING)),
            None => climbs.finish().ok_or(Stop(CW_END)),
        };
        climb.write(found?.into());
        Ok(())
    })
}
