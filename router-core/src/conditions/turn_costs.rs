//! A charge for each turn, by its angle and by the side of the road that traffic keeps to.

use cairnway_formats::grid::wrap_longitude;
use cairnway_formats::road_tile::ArmId;

use crate::error::Result;
use crate::geo;
use crate::map::{Line, Map};
use crate::storage::Storage;

/// The side of the road that traffic keeps to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum DrivingSide {
    /// As in Malta or Japan.
    Left,
    /// As in most countries.
    Right,
}

/// The time that turns take, in hundredths of a second. It is added to both the cost and the time
/// at every junction where the profile can use three or more roads. A turn of up to 26.6°, whose
/// tangent is a half, counts as straight on and is free.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct TurnCosts {
    /// The side that traffic keeps to.
    pub side: DrivingSide,
    /// The time for a turn towards that side.
    pub near: u16,
    /// The time for a turn across the oncoming traffic.
    pub across: u16,
    /// The time that is added to either for a turn of 135° or more. Turning round counts as a sharp
    /// turn across the traffic, unless the profile has its own charge for it.
    pub sharp: u16,
}

impl TurnCosts {
    /// The default times: 4 s to the near side, 10 s across the traffic, and 6 s more for a sharp
    /// turn.
    pub fn new(side: DrivingSide) -> Self {
        Self { side, near: 400, across: 1000, sharp: 600 }
    }

    /// The charge for leaving a junction by `exit` after coming in by `entry`. Neither may be the
    /// arm of a copy.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn between<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        entry: ArmId,
        exit: ArmId,
    ) -> Result<u32> {
        let (near, across, sharp) =
            (u32::from(self.near), u32::from(self.across), u32::from(self.sharp));
        if entry == exit {
            return Ok(if map.u_turn().cost == 0 { across + sharp } else { 0 });
        }
        let (junction, mut roads) = (map.junction(exit)?, 0);
        for number in 0..junction.arms {
            let edge = map.edge(junction.arm(number))?;
            let is_usable = map.rule(&edge)?.or(map.rule(&edge.reversed())?).is_some();
            roads += u32::from(is_usable && !map.is_copy(&edge)?);
        }
        if roads < 3 {
            return Ok(0);
        }
        let ([back_east, back_north], [east, north]) =
            (direction(map, entry)?, direction(map, exit)?);
        let ahead = -(back_east * east + back_north * north);
        let left = back_north * east - back_east * north;
        if 2 * left.abs() <= ahead {
            return Ok(0);
        }
        let is_near = if self.side == DrivingSide::Left { left > 0 } else { left < 0 };
        Ok(if is_near { near } else { across } + if left.abs() <= -ahead { sharp } else { 0 })
    }
}

/// The east and north parts of the first segment that leaves by `arm`, scaled to fit 30 bits.
fn direction<S: Storage>(map: &mut Map<'_, S>, arm: ArmId) -> Result<[i64; 2]> {
    let edge = map.edge(arm)?;
    let [a, b] = Line::open(map, &edge)?.advance(map)?.unwrap_or_default();
    let east = i64::from(wrap_longitude(i64::from(b.lon) - i64::from(a.lon))) * geo::cos(a.lat);
    let north = i64::from(b.lat.saturating_sub(a.lat)) << geo::PLACES;
    let excess = (i64::BITS - (east.abs() | north.abs()).leading_zeros()).saturating_sub(30);
    Ok([east >> excess, north >> excess])
}
