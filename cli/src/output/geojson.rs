//! Lines as RFC 7946 wants them.

use serde::Serialize;

/// Longitude and latitude.
type Position = [f64; 2];

/// The geometry of one line.
#[derive(Debug, PartialEq, Serialize)]
#[serde(tag = "type", content = "coordinates")]
pub enum Geometry {
    LineString(Vec<Position>),
    /// A line that is cut wherever it crosses longitude 180, as section 3.1.9 asks. A viewer would
    /// otherwise draw that step round the whole globe.
    MultiLineString(Vec<Vec<Position>>),
}

impl Geometry {
    /// The line through `points`, which takes the shorter way from each to the next.
    pub fn line(points: Vec<Position>) -> Self {
        let (mut parts, mut part) = (Vec::new(), Vec::<Position>::new());
        for [lon, lat] in points {
            let crossing = part.last().copied().filter(|last| (lon - last[0]).abs() > 180.0);
            if let Some([last_lon, last_lat]) = crossing {
                let edge = 180f64.copysign(last_lon);
                let (before, after) = ((edge - last_lon).abs(), (edge + lon).abs());
                let share = if before == 0.0 { 0.0 } else { before / (before + after) };
                let cut = ((last_lat + share * (lat - last_lat)) * 1e7).round() / 1e7;
                part.extend((before > 0.0).then_some([edge, cut]));
                parts.push(std::mem::take(&mut part));
                part.extend(([-edge, cut] != [lon, lat]).then_some([-edge, cut]));
            }
            part.push([lon, lat]);
        }
        let last = part.last().copied();
        parts.push(part);
        // A line needs two positions. One that only touches the meridian leaves a part with one.
        parts.retain(|part| part.len() > 1);
        match parts.len() {
            0 => Self::LineString(last.into_iter().chain(last).collect()),
            1 => Self::LineString(parts.remove(0)),
            _ => Self::MultiLineString(parts),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_cut_each_time_it_crosses_longitude_180() {
        assert_eq!(
            Geometry::line(vec![[179.0, 0.0], [-177.0, 4.0], [179.0, 8.0]]),
            Geometry::MultiLineString(vec![
                vec![[179.0, 0.0], [180.0, 1.0]],
                vec![[-180.0, 1.0], [-177.0, 4.0], [-180.0, 7.0]],
                vec![[180.0, 7.0], [179.0, 8.0]],
            ])
        );
    }

    #[test]
    fn a_line_that_only_touches_longitude_180_stays_whole() {
        assert_eq!(
            Geometry::line(vec![[180.0, 1.0], [-179.0, 2.0]]),
            Geometry::LineString(vec![[-180.0, 1.0], [-179.0, 2.0]])
        );
        assert_eq!(
            Geometry::line(vec![[179.0, 1.0], [-180.0, 2.0]]),
            Geometry::LineString(vec![[179.0, 1.0], [180.0, 2.0]])
        );
    }
}
