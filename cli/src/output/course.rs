//! A course, as text and as JSON.

use std::io::{self, Write};

use cairnway_core::course::{CoursePoint, Direction};
use cairnway_host::course::{Listing, NamedTurn, NamedWaypoint};
use cairnway_host::wording::Units;
use serde::Serialize;

use super::units::count;

/// What there is to say about a course, for a traveller in one direction.
#[derive(Serialize)]
pub struct Description<'a> {
    name: &'a str,
    bytes: usize,
    distance_m: f64,
    matched_m: f64,
    matched_share: f64,
    #[serde(skip_serializing_if = "str::is_empty")]
    profile: &'a str,
    closed: bool,
    ascent_m: Option<f64>,
    descent_m: Option<f64>,
    geometry: Vec<[f64; 2]>,
    elevation: Vec<(f64, Option<f64>)>,
    instructions: &'a [NamedTurn],
    waypoints: &'a [NamedWaypoint],
    #[serde(skip_serializing_if = "str::is_empty")]
    attribution: &'a str,
}

impl<'a> Description<'a> {
    /// Describes `listing`, which was read in `direction` from a file of this many `bytes`.
    pub fn new(listing: &'a Listing, direction: Direction, bytes: usize) -> Self {
        let (outline, metres) = (&listing.outline, |decimetres: u32| f64::from(decimetres) / 10.0);
        let mut climbed = [outline.ascent, outline.descent].map(|amount| amount.map(metres));
        if direction == Direction::Reverse {
            climbed.reverse();
        }
        let sample =
            |it: &CoursePoint| (metres(it.along), it.height.map(|it| f64::from(it) / 10.0));
        Self {
            name: &listing.name,
            bytes,
            distance_m: metres(outline.length),
            matched_m: metres(outline.matched),
            matched_share: (1e4 * f64::from(outline.matched) / f64::from(outline.length)).floor()
                / 1e4,
            profile: &listing.profile,
            closed: outline.is_closed(),
            ascent_m: climbed[0],
            descent_m: climbed[1],
            geometry: listing
                .points
                .iter()
                .map(|it| [it.at.lon_degrees(), it.at.lat_degrees()])
                .collect(),
            elevation: listing
                .points
                .iter()
                .filter(|_| outline.ascent.is_some())
                .map(sample)
                .collect(),
            instructions: &listing.turns,
            waypoints: &listing.waypoints,
            attribution: &listing.attribution,
        }
    }

    /// Writes its figures.
    pub fn write_summary(&self, out: &mut impl Write, units: Units) -> io::Result<()> {
        if !self.name.is_empty() {
            writeln!(out, "Course     {}", self.name)?;
        }
        let (points, closed) = (count(self.geometry.len() as u64), self.closed);
        let shape = if closed { "; it ends where it starts" } else { "" };
        writeln!(out, "Length     {}, in {points} points{shape}", length(self.distance_m, units))?;
        match self.ascent_m.zip(self.descent_m) {
            Some((up, down)) => {
                let [up, down] = [up, down].map(|metres| units.height(metres * 10.0));
                writeln!(out, "Heights    {up} up, {down} down")?;
            }
            None => writeln!(out, "Heights    none; a map built with --elevation gives them")?,
        }
        match self.profile {
            "" => writeln!(out, "Roads      not matched; --map gives turns and street names")?,
            profile => {
                let share = (self.matched_share * 1000.0).floor() / 10.0;
                write!(out, "Roads      {share:.1}% matched, for {profile}")?;
                match self.distance_m - self.matched_m {
                    ..1.0 => writeln!(out)?,
                    rest => writeln!(out, "; {} stay as plain lines", length(rest, units))?,
                }
            }
        }
        writeln!(out, "Turns      {}", count(self.instructions.len() as u64))?;
        writeln!(out, "Waypoints  {}", count(self.waypoints.len() as u64))?;
        if !self.attribution.is_empty() {
            writeln!(out, "Data       {}", self.attribution)?;
        }
        Ok(())
    }

    /// Writes its turns and its waypoints, each with its distance from the start.
    pub fn write_cues(&self, out: &mut impl Write, units: Units) -> io::Result<()> {
        let turn = |it: &NamedTurn| (it.direction.instruction.start.decimetres, it.text());
        let waypoint =
            |it: &NamedWaypoint| (it.waypoint.along, format!("Waypoint: {}", it.label()));
        let turns = self.instructions.iter().map(turn);
        let mut cues: Vec<_> = turns.chain(self.waypoints.iter().map(waypoint)).collect();
        cues.sort_by_key(|cue| cue.0);
        writeln!(out)?;
        for (along, text) in cues {
            writeln!(out, "{:>9}  {text}", units.distance(along.into()))?;
        }
        writeln!(out, "{:>9}  Finish the course", length(self.distance_m, units))
    }
}

fn length(metres: f64, units: Units) -> String {
    units.distance((metres * 10.0).round() as u64)
}
