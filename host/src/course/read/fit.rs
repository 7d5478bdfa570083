//! Reads the courses and the activities of Garmin's binary FIT files.

use cairnway_core::Coordinate;
use rustyfit::profile::mesgdef::{Course, CoursePoint, Record};
use rustyfit::profile::typedef::MesgNum;
use rustyfit::{Decoder, DecoderEvent, StreamingIterator};

use super::cue;
use crate::course::plan::{Plan, PlanError, PlanPoint};
use crate::track::{WITHOUT_FIX, left_out};

/// Whether `bytes` start as a FIT file does.
pub fn is_fit(bytes: &[u8]) -> bool {
    matches!(bytes, [12 | 14, _, _, _, _, _, _, _, b'.', b'F', b'I', b'T', ..])
}

/// Reads the records and the course points of a FIT file, or of several that are chained.
pub fn read_fit(bytes: &[u8]) -> Result<Plan, PlanError> {
    let (mut decoder, mut plan, mut part) = (Box::new(Decoder::new()), Plan::default(), 0);
    let mut stream = decoder.stream(bytes);
    let position = |lat: Option<f64>, lon: Option<f64>| {
        Coordinate::from_degrees(lat?, lon?).filter(|&at| at != Coordinate::default())
    };
    let (mut is_complete, mut without_fix) = (false, 0);
    while let Some(event) = stream.next() {
        let message = match event {
            // Some devices pad the file after its checksum.
            Err(_) if is_complete => break,
            Err(cause) => {
                return Err(PlanError(format!("the FIT file is damaged or cut short ({cause})")));
            }
            Ok(DecoderEvent::Message(message)) => message,
            Ok(event) => {
                is_complete = matches!(event, DecoderEvent::Crc(_));
                part += u32::from(is_complete);
                continue;
            }
        };
        match message.num {
            MesgNum::COURSE if plan.name.is_empty() => {
                plan.name = cue::plain(&Course::from(message).name);
            }
            MesgNum::COURSE_POINT => {
                let point = CoursePoint::from(message);
                if let Some(at) =
                    position(point.position_lat_degrees(), point.position_long_degrees())
                {
                    cue::add(&mut plan, at, &point.r#type.to_string(), &point.name);
                }
            }
            MesgNum::RECORD => {
                let record = Record::from(message);
                let metres = record.enhanced_altitude_scaled().or(record.altitude_scaled());
                let height = metres.map(|metres| (metres * 10.0).round() as i32);
                let at = position(record.position_lat_degrees(), record.position_long_degrees());
                without_fix += usize::from(at.is_none());
                let part = plan
                    .points
                    .last()
                    .map_or(1, |last| last.part + std::mem::take(&mut part).min(1));
                let begins_segment = plan.points.last().is_none_or(|last| last.part != part);
                plan.points.extend(at.map(|at| PlanPoint { at, height, part, begins_segment }));
            }
            _ => {}
        }
    }
    if plan.points.is_empty() {
        return Err(PlanError("this FIT file has no positions; it may be a workout".into()));
    }
    plan.unused.extend(left_out(without_fix, WITHOUT_FIX));
    plan.tidy()
}
