//! Instructions in English.

mod signs;
mod text;
mod units;

use cairnway_core::conditions::Hours;
use cairnway_core::guidance::{
    Instruction, Instructions, Maneuver, Notice, Ring, Sharpness, Side, Signs,
};
use cairnway_core::{Error, Heading, Router, Storage};
use serde::Serialize;
pub use signs::{Limit, LimitZone, Signage};
pub use text::{isolated, plain};
pub use units::{Units, duration};

/// An instruction, with the name of its road read from the map.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Direction {
    /// The core's instruction.
    pub instruction: Instruction,
    /// Such as `Mannerheimintie`; empty if the road has no name.
    pub street: String,
    /// Such as `E 12`; empty if it has no number.
    pub number: String,
    /// For a via point or the arrival, whether the route misses the point that was asked for.
    pub falls_short: bool,
    /// What the signs say there.
    pub signage: Signage,
}

impl Direction {
    /// Reads the name of `instruction`'s road, but not its signs.
    pub fn new<S: Storage>(
        router: &mut Router<'_, S>,
        instruction: Instruction,
    ) -> Result<Self, Error> {
        let name = instruction.name.map(|id| router.name(id)).transpose()?;
        let [street, number] =
            name.as_ref().map_or([""; 2], |name| [name.street(), name.number()]).map(plain);
        Ok(Self { instruction, street, number, falls_short: false, signage: Signage::default() })
    }

    /// Reads the name and the signs of `instruction`, which is one of the stored route.
    pub fn with_signs<S: Storage>(
        router: &mut Router<'_, S>,
        signs: &mut Signs,
        instruction: Instruction,
    ) -> Result<Self, Error> {
        let sign = signs.read(router, &instruction)?;
        Ok(Self { signage: Signage::new(router, sign)?, ..Self::new(router, instruction)? })
    }

    /// Every direction of the stored route.
    pub fn all<S: Storage>(router: &mut Router<'_, S>) -> Result<Vec<Self>, Error> {
        let (mut cursor, mut all) = (Instructions::new(router), Vec::new());
        let mut signs = Signs::new(router);
        while let Some(instruction) = cursor.next(router)? {
            all.push(Self::with_signs(router, &mut signs, instruction)?);
        }
        Ok(all)
    }

    /// The street, or else the number.
    pub fn label(&self) -> &str {
        if self.street.is_empty() { &self.number } else { &self.street }
    }

    /// The name of the maneuver for scripts, such as `turn-slight-left`.
    pub fn kind(&self) -> String {
        kind(self.instruction.maneuver)
    }

    /// The maneuver alone, such as `Turn slight left`.
    pub fn action(&self) -> String {
        let Instruction { maneuver, turn, ring, heading, .. } = self.instruction;
        match (maneuver, turn) {
            (Maneuver::Ferry, Some(turn)) => format!("{} and take the ferry", action(turn)),
            (Maneuver::LeaveFerry, Some(turn)) => {
                format!("Leave the ferry and {}", action(turn).to_lowercase())
            }
            (Maneuver::Depart, _) => format!("Head {}", compass(heading)),
            (Maneuver::Roundabout { exit: Some(exit), clockwise }, _) => {
                let (exit, way) = (ordinal(exit), if clockwise { "left" } else { "right" });
                match ring {
                    Some(Ring::Mini) => format!("At the mini-roundabout, take the {exit} exit"),
                    Some(Ring::TwoWay) => {
                        format!("At the roundabout, go round to the {way} and take the {exit} exit")
                    }
                    _ => format!("At the roundabout, take the {exit} exit"),
                }
            }
            (Maneuver::Via(index), _) if self.falls_short => {
                format!("Pass as near as possible to via point {}", u32::from(index) + 1)
            }
            (Maneuver::Arrive, _) if self.falls_short => "End of the route".into(),
            (Maneuver::OffRamp(to), _) if !self.signage.exit_number.is_empty() => {
                format!("Take exit {} on the {}", isolated(&self.signage.exit_number), side(to))
            }
            _ if !self.signage.exit_number.is_empty() => {
                format!("{} at exit {}", action(maneuver), isolated(&self.signage.exit_number))
            }
            _ => action(maneuver),
        }
    }

    /// What there is to do apart from the maneuver, such as `take the steps`.
    pub fn advice(&self) -> Option<&'static str> {
        Some(match self.instruction.notice? {
            Notice::Steps if self.instruction.is_pushed => "carry the bike on the steps",
            Notice::Steps => "take the steps",
            Notice::Push => "push the bike",
            Notice::Ride => "ride on",
            _ => return None,
        })
    }

    /// The whole sentence, such as `Turn slight left onto Mannerheimintie (E 12)`.
    pub fn text(&self) -> String {
        let Instruction { maneuver, turn, stagger, .. } = self.instruction;
        let joint = match turn.filter(|_| maneuver == Maneuver::LeaveFerry).unwrap_or(maneuver) {
            Maneuver::Depart | Maneuver::Via(_) | Maneuver::Arrive => " on ",
            Maneuver::OnRamp(_) | Maneuver::OffRamp(_) => " to ",
            Maneuver::Ferry | Maneuver::Roundabout { exit: None, .. } => ": ",
            Maneuver::Straight => " to ",
            _ => " onto ",
        };
        let mut text = match (self.action(), &*isolated(&self.street), &*isolated(&self.number)) {
            (action, "", "") => action,
            (action, name, "") | (action, "", name) => format!("{action}{joint}{name}"),
            (action, street, number) => format!("{action}{joint}{street} ({number})"),
        };
        if !self.signage.toward.is_empty() {
            text += &format!(" toward {}", self.signage.destinations());
        }
        text.extend(stagger.map(|to| format!(", a little to the {}", side(to))));
        let comma = if stagger.is_some() { "," } else { "" };
        text.extend(self.advice().map(|advice| format!("{comma} and {advice}")));
        text.extend(self.signage.lane_advice().map(|advice| format!("; {advice}")));
        text
    }
}

/// The street name and the number of a road, either of which may be empty.
pub(crate) fn road_texts<S: Storage>(
    router: &mut Router<'_, S>,
    name: Option<cairnway_core::NameId>,
) -> Result<[String; 2], Error> {
    let name = name.map(|id| router.name(id)).transpose()?;
    let texts = name.as_ref().map_or([""; 2], |name| [name.street(), name.number()]);
    Ok(texts.map(|text| text.replace(char::is_control, " ")))
}

fn kind(maneuver: Maneuver) -> String {
    match maneuver {
        Maneuver::Depart => "depart".into(),
        Maneuver::Straight => "straight".into(),
        Maneuver::Turn(to, how) => format!("turn-{}", turn(to, how).replace(' ', "-")),
        Maneuver::Keep(to) => format!("keep-{}", side(to)),
        Maneuver::OnRamp(to) => format!("on-ramp-{}", side(to)),
        Maneuver::OffRamp(to) => format!("off-ramp-{}", side(to)),
        Maneuver::Roundabout { .. } => "roundabout".into(),
        Maneuver::Ferry => "ferry".into(),
        Maneuver::LeaveFerry => "leave-ferry".into(),
        Maneuver::UTurn => "u-turn".into(),
        Maneuver::Via(_) => "via".into(),
        Maneuver::Arrive => "arrive".into(),
    }
}

/// The words for `maneuver`, without the details that an instruction adds.
fn action(maneuver: Maneuver) -> String {
    match maneuver {
        Maneuver::Depart => "Set off".into(),
        Maneuver::Straight => "Go straight on".into(),
        Maneuver::Turn(to, how) => format!("Turn {}", turn(to, how)),
        Maneuver::Keep(to) => format!("Keep {}", side(to)),
        Maneuver::OnRamp(to) => format!("Take the ramp on the {}", side(to)),
        Maneuver::OffRamp(to) => format!("Take the exit on the {}", side(to)),
        Maneuver::Roundabout { .. } => "Enter the roundabout".into(),
        Maneuver::Ferry => "Take the ferry".into(),
        Maneuver::LeaveFerry => "Leave the ferry".into(),
        Maneuver::UTurn => "Make a U-turn".into(),
        Maneuver::Via(index) => format!("Reach via point {}", u32::from(index) + 1),
        Maneuver::Arrive => "Arrive at the destination".into(),
    }
}

impl Serialize for Direction {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Fields<'a> {
            kind: String,
            street: &'a str,
            #[serde(skip_serializing_if = "str::is_empty")]
            number: &'a str,
            distance_m: f64,
            duration_s: f64,
            #[serde(skip_serializing_if = "Option::is_none")]
            exit: Option<u8>,
            #[serde(skip_serializing_if = "Option::is_none")]
            ring: Option<&'static str>,
            #[serde(skip_serializing_if = "Option::is_none")]
            clockwise: Option<bool>,
            #[serde(skip_serializing_if = "Option::is_none")]
            turn: Option<String>,
            #[serde(skip_serializing_if = "Option::is_none")]
            stagger: Option<&'static str>,
            #[serde(skip_serializing_if = "Option::is_none")]
            notice: Option<&'static str>,
            #[serde(skip_serializing_if = "std::ops::Not::not")]
            pushed: bool,
            #[serde(skip_serializing_if = "std::ops::Not::not")]
            falls_short: bool,
            #[serde(flatten)]
            signage: &'a Signage,
            angle: i16,
            location: [f64; 2],
            text: String,
        }
        let Instruction { maneuver, at, angle, length, ring, notice, .. } = self.instruction;
        let (exit, clockwise) = match maneuver {
            Maneuver::Roundabout { exit, clockwise } => (exit, exit.map(|_| clockwise)),
            _ => (None, None),
        };
        let fields = Fields {
            kind: self.kind(),
            street: self.label(),
            number: &self.number,
            distance_m: f64::from(length.decimetres) / 10.0,
            duration_s: f64::from(length.centiseconds) / 100.0,
            exit,
            ring: ring.map(|ring| match ring {
                Ring::Mini => "mini",
                Ring::TwoWay => "two-way",
                _ => "one-way",
            }),
            clockwise,
            turn: self.instruction.turn.map(kind),
            stagger: self.instruction.stagger.map(side),
            notice: notice.and_then(|notice| match notice {
                Notice::Steps => Some("steps"),
                Notice::Push => Some("push"),
                Notice::Ride => Some("ride"),
                _ => None,
            }),
            pushed: self.instruction.is_pushed,
            falls_short: self.falls_short,
            signage: &self.signage,
            angle,
            location: [at.lon_degrees(), at.lat_degrees()],
            text: self.text(),
        };
        fields.serialize(serializer)
    }
}

fn side(side: Side) -> &'static str {
    if side == Side::Left { "left" } else { "right" }
}

fn turn(to: Side, how: Sharpness) -> String {
    match how {
        Sharpness::Slight => format!("slight {}", side(to)),
        Sharpness::Normal => side(to).into(),
        Sharpness::Sharp => format!("sharp {}", side(to)),
    }
}

pub(crate) fn compass(heading: Heading) -> &'static str {
    const POINTS: [&str; 8] =
        ["north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest"];
    POINTS[(usize::from(heading.0) + 22) / 45 % 8]
}

fn ordinal(number: u8) -> String {
    let suffix = match (number % 100, number % 10) {
        (11..=13, _) => "th",
        (_, 1) => "st",
        (_, 2) => "nd",
        (_, 3) => "rd",
        _ => "th",
    };
    format!("{number}{suffix}")
}

/// What to tell a traveller whose route has no departure time, and roads with these `hours`.
pub fn hours_notice(hours: Hours) -> Option<String> {
    let text = "The route uses a road or a turn that is closed at certain times. Give a departure \
                time to allow for that.";
    (hours != Hours::Always).then(|| text.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ordinals_and_compass_points_are_english() {
        assert_eq!([1, 2, 3, 4, 11, 21].map(ordinal), ["1st", "2nd", "3rd", "4th", "11th", "21st"]);
        assert_eq!([22, 23, 338].map(Heading).map(compass), ["north", "northeast", "north"]);
    }
}
