//! Reads the courses and the activities of Garmin's Training Center XML.

use cairnway_core::Coordinate;
use quick_xml::events::BytesStart;

use super::cue;
use crate::course::plan::{Plan, PlanError, PlanPoint};
use crate::track::{WITHOUT_FIX, left_out};
use crate::xml::{self, Element, Visitor, number};

/// The file's courses, joined in order. In a file without a course, its activities.
pub(super) fn read(text: &str) -> Result<Plan, PlanError> {
    let mut document = Document::default();
    xml::visit(text, &mut document).map_err(PlanError)?;
    let [mut other, mut plan] = document.plans;
    if plan.points.is_empty() {
        std::mem::swap(&mut plan, &mut other);
    }
    let beside = left_out(other.points.len(), "it has a course, so the points of its activities");
    plan.unused.extend(left_out(document.without_fix, WITHOUT_FIX).into_iter().chain(beside));
    Ok(plan)
}

#[derive(Default)]
struct Document {
    /// The activities and the courses.
    plans: [Plan; 2],
    is_course: bool,
    begins_part: bool,
    begins_segment: bool,
    point: Point,
    without_fix: usize,
}

#[derive(Default)]
struct Point {
    lat: Option<f64>,
    lon: Option<f64>,
    height: Option<f64>,
    name: String,
    kind: String,
}

impl Visitor for Document {
    fn start(&mut self, element: Element<'_>, _: &BytesStart<'_>) -> Result<(), String> {
        match element.name {
            "course" | "activity" => {
                (self.is_course, self.begins_part) = (element.name == "course", true);
            }
            "track" => self.begins_segment = true,
            "trackpoint" | "coursepoint" => self.point = Point::default(),
            _ => {}
        }
        Ok(())
    }

    fn end(&mut self, Element { parent, name }: Element<'_>, text: &str) -> Result<(), String> {
        let (plan, point) = (&mut self.plans[usize::from(self.is_course)], &mut self.point);
        match (parent, name) {
            ("position", "latitudedegrees") => point.lat = Some(number("LatitudeDegrees", text)?),
            ("position", "longitudedegrees") => point.lon = Some(number("LongitudeDegrees", text)?),
            ("trackpoint", "altitudemeters") => point.height = number(name, text).ok(),
            ("coursepoint", "name") => point.name = text.into(),
            ("coursepoint", "pointtype") => point.kind = text.into(),
            ("course", "name") if plan.name.is_empty() => plan.name = cue::plain(text),
            (_, "trackpoint" | "coursepoint") => {
                // A device also records points while it has no position.
                let Some((lat, lon)) = point.lat.zip(point.lon).filter(|&it| it != (0.0, 0.0))
                else {
                    self.without_fix += 1;
                    return Ok(());
                };
                let at = Coordinate::from_degrees(lat, lon);
                let at = at.ok_or_else(|| format!("{lat},{lon} is not on the globe"))?;
                if name == "coursepoint" {
                    cue::add(plan, at, &point.kind, &point.name);
                    return Ok(());
                }
                let before = plan.points.last().map_or(0, |last| last.part);
                plan.points.push(PlanPoint {
                    at,
                    height: point.height.map(|metres| (metres * 10.0).round() as i32),
                    part: before + u32::from(std::mem::take(&mut self.begins_part)),
                    begins_segment: std::mem::take(&mut self.begins_segment),
                });
            }
            _ => {}
        }
        Ok(())
    }
}
