//! What kind of road an edge is.

use cairnway_core::{NameId, RoadClass, RoadFlags, RoadKind};

/// The `name` of a road that has none.
pub const CW_NO_NAME: u32 = 0;

/// The importance and purpose of a road. A later release may add values, all below 32.
pub type cw_road_class = u8;

/// A road of unknown class. Every road of a DIMACS map is one.
pub const CW_CLASS_OTHER: cw_road_class = 0;
/// `highway=motorway`.
pub const CW_CLASS_MOTORWAY: cw_road_class = 1;
/// `highway=trunk`.
pub const CW_CLASS_TRUNK: cw_road_class = 2;
/// `highway=primary`.
pub const CW_CLASS_PRIMARY: cw_road_class = 3;
/// `highway=secondary`.
pub const CW_CLASS_SECONDARY: cw_road_class = 4;
/// `highway=tertiary`.
pub const CW_CLASS_TERTIARY: cw_road_class = 5;
/// `highway=unclassified`.
pub const CW_CLASS_MINOR: cw_road_class = 6;
/// A residential or living street.
pub const CW_CLASS_RESIDENTIAL: cw_road_class = 7;
/// A driveway, an alley or a parking aisle.
pub const CW_CLASS_SERVICE: cw_road_class = 8;
/// A farm or forest track.
pub const CW_CLASS_TRACK: cw_road_class = 9;
/// A cycleway.
pub const CW_CLASS_CYCLEWAY: cw_road_class = 10;
/// A footway, a path, a bridleway or a pedestrian street.
pub const CW_CLASS_PATH: cw_road_class = 11;
/// Steps.
pub const CW_CLASS_STEPS: cw_road_class = 12;
/// A ferry or a shuttle train.
pub const CW_CLASS_FERRY: cw_road_class = 13;

const _: () = {
    use RoadClass::*;
    assert!(Other as u8 == CW_CLASS_OTHER && Motorway as u8 == CW_CLASS_MOTORWAY);
    assert!(Trunk as u8 == CW_CLASS_TRUNK && Primary as u8 == CW_CLASS_PRIMARY);
    assert!(Secondary as u8 == CW_CLASS_SECONDARY && Tertiary as u8 == CW_CLASS_TERTIARY);
    assert!(Minor as u8 == CW_CLASS_MINOR && Residential as u8 == CW_CLASS_RESIDENTIAL);
    assert!(Service as u8 == CW_CLASS_SERVICE && Track as u8 == CW_CLASS_TRACK);
    assert!(Cycleway as u8 == CW_CLASS_CYCLEWAY && Path as u8 == CW_CLASS_PATH);
    assert!(Steps as u8 == CW_CLASS_STEPS && Ferry as u8 == CW_CLASS_FERRY);
};

/// A flag of a `cw_road`: it is a ramp or a slip road.
pub const CW_ROAD_LINK: u16 = 1;
/// A flag of a `cw_road`: it is part of a roundabout.
pub const CW_ROAD_ROUNDABOUT: u16 = 2;
/// A flag of a `cw_road`: it is in a tunnel.
pub const CW_ROAD_TUNNEL: u16 = 4;
/// A flag of a `cw_road`: it is on a bridge.
pub const CW_ROAD_BRIDGE: u16 = 8;
/// A flag of a `cw_road`: it has a toll. On a route, the toll is due in the direction of travel. In
/// the scenery, it is due in at least one direction.
pub const CW_ROAD_TOLL: u16 = 16;
/// A flag of a `cw_road`: it has a loose surface.
pub const CW_ROAD_UNPAVED: u16 = 32;
/// A flag of a `cw_road`: the profile may travel it in the order of its points. A road of a route
/// always has this flag.
pub const CW_ROAD_FORWARD: u16 = 64;
/// A flag of a `cw_road`: the profile may travel it against the order of its points. Only the
/// scenery sets this flag.
pub const CW_ROAD_BACKWARD: u16 = 128;

/// The flags that have the same bits here as in the core.
const SHARED: u16 = {
    assert!(RoadFlags::LINK.0 == CW_ROAD_LINK && RoadFlags::ROUNDABOUT.0 == CW_ROAD_ROUNDABOUT);
    assert!(RoadFlags::TUNNEL.0 == CW_ROAD_TUNNEL && RoadFlags::BRIDGE.0 == CW_ROAD_BRIDGE);
    assert!(RoadFlags::TOLL.0 == CW_ROAD_TOLL && RoadFlags::UNPAVED.0 == CW_ROAD_UNPAVED);
    CW_ROAD_FORWARD - 1
};

/// What a device needs to know of a road in order to draw it or to name it.
#[repr(C)]
pub struct cw_road {
    /// Its name, or CW_NO_NAME. Read it with `cw_road_name`.
    pub name: u32,
    /// A sum of CW_ROAD flags. A later release may add flags.
    pub flags: u16,
    /// One of the CW_CLASS values.
    pub road_class: cw_road_class,
}

impl cw_road {
    /// `open` says whether the road may be travelled forward, and backward.
    pub(crate) fn new(kind: RoadKind, name: Option<NameId>, open: [bool; 2]) -> Self {
        let flag = |is_set: bool, flag: u16| if is_set { flag } else { 0 };
        let flags = kind.flags.0 & SHARED
            | flag(kind.flags.any(RoadFlags::TOLL_ONE_WAY), CW_ROAD_TOLL)
            | flag(open[0], CW_ROAD_FORWARD)
            | flag(open[1], CW_ROAD_BACKWARD);
        Self { name: name_code(name), flags, road_class: kind.class as u8 }
    }

    /// A road of the stored route.
    pub(crate) fn travelled(kind: RoadKind, name: Option<NameId>) -> Self {
        Self::new(kind, name, [true, false])
    }
}

/// The number by which C knows `name`.
pub(crate) fn name_code(name: Option<NameId>) -> u32 {
    name.map_or(CW_NO_NAME, |name| name.0.wrapping_add(1))
}
