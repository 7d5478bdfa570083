//! Instructions in English.

mod units;

use cairnway_core::guidance::{Instruction, Instructions, Maneuver, Sharpness, Side};
use cairnway_core::{Error, Heading, Router, Storage};
use serde::Serialize;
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
}

impl Direction {
    /// Reads the name of `instruction`'s road.
    pub fn new<S: Storage>(
        router: &mut Router<'_, S>,
        instruction: Instruction,
    ) -> Result<Self, Error> {
        let name = instruction.name.map(|id| router.name(id)).transpose()?;
        let [street, number] = name
            .as_ref()
            .map_or([""; 2], |name| [name.street(), name.number()])
            .map(|text| text.replace(char::is_control, " "));
        Ok(Self { instruction, street, number })
    }

    /// Every direction of the stored route.
    pub fn all<S: Storage>(router: &mut Router<'_, S>) -> Result<Vec<Self>, Error> {
        let (mut cursor, mut all) = (Instructions::new(router), Vec::new());
        while let Some(instruction) = cursor.next(router)? {
            all.push(Self::new(router, instruction)?);
        }
        Ok(all)
    }

    /// The street, or else the number.
    pub fn label(&self) -> &str {
        if self.street.is_empty() { &self.number } else { &self.street }
    }

    /// The name of the maneuver for scripts, such as `turn-slight-left`.
    pub fn kind(&self) -> String {
        match self.instruction.maneuver {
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

    /// The maneuver alone, such as `Turn slight left`.
    pub fn action(&self) -> String {
        match self.instruction.maneuver {
            Maneuver::Depart => format!("Head {}", compass(self.instruction.heading)),
            Maneuver::Straight => "Go straight on".into(),
            Maneuver::Turn(to, how) => format!("Turn {}", turn(to, how)),
            Maneuver::Keep(to) => format!("Keep {}", side(to)),
            Maneuver::OnRamp(to) => format!("Take the ramp on the {}", side(to)),
            Maneuver::OffRamp(to) => format!("Take the exit on the {}", side(to)),
            Maneuver::Roundabout { exit: None, .. } => "Enter the roundabout".into(),
            Maneuver::Roundabout { exit: Some(exit), .. } => {
                format!("At the roundabout, take the {} exit", ordinal(exit))
            }
            Maneuver::Ferry => "Take the ferry".into(),
            Maneuver::LeaveFerry => "Leave the ferry".into(),
            Maneuver::UTurn => "Make a U-turn".into(),
            Maneuver::Via(index) => format!("Reach via point {}", u32::from(index) + 1),
            Maneuver::Arrive => "Arrive at the destination".into(),
        }
    }

    /// The whole sentence, such as `Turn slight left onto Mannerheimintie (E 12)`.
    pub fn text(&self) -> String {
        let joint = match self.instruction.maneuver {
            Maneuver::Depart | Maneuver::Via(_) | Maneuver::Arrive => " on ",
            Maneuver::OnRamp(_) | Maneuver::OffRamp(_) => " to ",
            Maneuver::Ferry | Maneuver::Roundabout { exit: None, .. } => ": ",
            Maneuver::Straight => " to ",
            _ => " onto ",
        };
        match (self.action(), &*self.street, &*self.number) {
            (action, "", "") => action,
            (action, name, "") | (action, "", name) => format!("{action}{joint}{name}"),
            (action, street, number) => format!("{action}{joint}{street} ({number})"),
        }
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
            angle: i16,
            location: [f64; 2],
            text: String,
        }
        let Instruction { maneuver, at, angle, length, .. } = self.instruction;
        let fields = Fields {
            kind: self.kind(),
            street: self.label(),
            number: &self.number,
            distance_m: f64::from(length.decimetres) / 10.0,
            duration_s: f64::from(length.centiseconds) / 100.0,
            exit: if let Maneuver::Roundabout { exit, .. } = maneuver { exit } else { None },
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

fn compass(heading: Heading) -> &'static str {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ordinals_and_compass_points_are_english() {
        assert_eq!([1, 2, 3, 4, 11, 21].map(ordinal), ["1st", "2nd", "3rd", "4th", "11th", "21st"]);
        assert_eq!([22, 23, 338].map(Heading).map(compass), ["north", "northeast", "north"]);
    }
}
