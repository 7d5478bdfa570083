//! Reads the courses and the activities of Garmin's Training Center XML.

use cairnway_core::Coordinate;
use quick_xml::Reader;
use quick_xml::events::Event;

use super::cue;
use crate::course::plan::{Plan, PlanError, PlanPoint};

/// The file's courses, joined in order. In a file without a course, its activities.
pub(super) fn read(text: &str) -> Result<Plan, PlanError> {
    let (mut reader, mut document) = (Reader::from_str(text), Document::default());
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;
    loop {
        let event = reader.read_event().map_err(|error| error.to_string());
        match event.and_then(|event| document.take(event)) {
            Ok(true) => {}
            Ok(false) => break,
            Err(cause) => {
                let before = text.bytes().take(reader.buffer_position() as usize);
                let line = before.filter(|&byte| byte == b'\n').count() + 1;
                return Err(PlanError(format!("line {line}: {}", cue::plain(&cause))));
            }
        }
    }
    let [activities, courses] = document.plans;
    Ok(if courses.points.is_empty() { activities } else { courses })
}

#[derive(Default)]
struct Document {
    /// The local names of the open elements, and the text of the innermost.
    open: Vec<String>,
    text: String,
    /// The activities and the courses.
    plans: [Plan; 2],
    is_course: bool,
    begins_part: bool,
    begins_segment: bool,
    point: Point,
}

#[derive(Default)]
struct Point {
    lat: Option<f64>,
    lon: Option<f64>,
    height: Option<f64>,
    name: String,
    kind: String,
}

impl Document {
    /// Returns false at the end of the file.
    fn take(&mut self, event: Event<'_>) -> Result<bool, String> {
        match event {
            Event::Start(element) => self.start(element.local_name().as_ref()),
            Event::End(_) => self.end()?,
            Event::Text(text) => self.text += &text,
            Event::CData(text) => self.text += &text,
            Event::GeneralRef(name) => {
                let written = format!("&{};", &*name);
                self.text += &quick_xml::escape::unescape(&written).unwrap_or((&*written).into());
            }
            Event::Eof if self.open.is_empty() => return Ok(false),
            Event::Eof => return Err("the file is cut short; export or copy it again".into()),
            _ => {}
        }
        Ok(true)
    }

    fn start(&mut self, name: &str) {
        match name {
            "Course" | "Activity" => (self.is_course, self.begins_part) = (name == "Course", true),
            "Track" => self.begins_segment = true,
            "Trackpoint" | "CoursePoint" => self.point = Point::default(),
            _ => {}
        }
        self.open.push(name.into());
        self.text.clear();
    }

    fn end(&mut self) -> Result<(), String> {
        let (name, text) = (self.open.pop().unwrap_or_default(), std::mem::take(&mut self.text));
        let parent = self.open.last().map_or("", String::as_str);
        let (plan, point) = (&mut self.plans[usize::from(self.is_course)], &mut self.point);
        let number =
            || text.trim().replace(',', ".").parse().ok().filter(|it: &f64| it.is_finite());
        let degrees = || number().map(Some).ok_or_else(|| format!("`{name}` is not a number"));
        match (parent, &*name) {
            ("Position", "LatitudeDegrees") => point.lat = degrees()?,
            ("Position", "LongitudeDegrees") => point.lon = degrees()?,
            ("Trackpoint", "AltitudeMeters") => point.height = number(),
            ("CoursePoint", "Name") => point.name = text,
            ("CoursePoint", "PointType") => point.kind = text.trim().into(),
            ("Course", "Name") if plan.name.is_empty() => plan.name = cue::plain(&text),
            (_, "Trackpoint" | "CoursePoint") => {
                // A device also records points while it has no position.
                let Some((lat, lon)) = point.lat.zip(point.lon).filter(|&it| it != (0.0, 0.0))
                else {
                    return Ok(());
                };
                let at = Coordinate::from_degrees(lat, lon);
                let at = at.ok_or_else(|| format!("{lat},{lon} is not on the globe"))?;
                if name == "CoursePoint" {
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
