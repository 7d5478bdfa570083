//! The houses that an `addr:interpolation` way implies between its numbered nodes.

use cairnway_formats::places::Point;
use cairnway_formats::places::houses::split_number;

use super::features::{Address, Feature};
use super::plane::{between, metres, wraps};

/// A longer run of numbers between two nodes is a mistake.
const MOST_HOUSES: u32 = 500;

/// The houses along a way with this `rule` and `shared` address. Each of its `points` comes with the
/// address of its node, if that has a number.
pub(super) fn houses(
    rule: &str,
    shared: &Address,
    points: &[(Point, Option<&Address>)],
) -> Vec<Feature> {
    let numbered: Vec<(usize, &Address)> =
        points.iter().enumerate().filter_map(|(index, point)| Some((index, point.1?))).collect();
    let mut found = Vec::new();
    for pair in numbered.windows(2) {
        let [(from, first), (to, last)] = [pair[0], pair[1]];
        let line: Vec<Point> = points[from..=to].iter().map(|point| point.0).collect();
        let ends = first.number.as_deref().zip(last.number.as_deref());
        let ends = ends.filter(|_| !line.windows(2).any(|step| wraps(step[0], step[1])));
        for (number, share) in ends.and_then(|(a, b)| numbers(rule, a, b)).unwrap_or_default() {
            let sources = [shared, first, last];
            let address = Address {
                number: Some(number.into()),
                street: sources.iter().find_map(|it| it.street.clone()),
                city: sources.iter().find_map(|it| it.city.clone()),
                postcode: None,
                is_interpolated: true,
            };
            found.push(Feature { at: along(&line, share), address, ..Feature::default() });
        }
    }
    found
}

/// The numbers strictly between `first` and `last`, each with how far it is towards the last.
fn numbers(rule: &str, first: &str, last: &str) -> Option<Vec<(String, f64)>> {
    let ((Some(a), first_rest), (Some(b), last_rest)) = (split_number(first), split_number(last))
    else {
        return None;
    };
    let spread = |a: u32, b: u32, step: u32, parity: Option<u32>, name: &dyn Fn(u32) -> String| {
        let is_wanted = |number: &u32| match parity {
            Some(parity) => number % 2 == parity,
            None => number.abs_diff(a).is_multiple_of(step),
        };
        let share = |number: u32| f64::from(number.abs_diff(a)) / f64::from(b.abs_diff(a));
        let inner = (a.min(b) + 1..a.max(b)).filter(is_wanted);
        let is_sane = a.abs_diff(b) <= MOST_HOUSES * step;
        is_sane.then(|| inner.map(|number| (name(number), share(number))).collect())
    };
    let plain = |number: u32| number.to_string();
    match rule {
        "even" | "odd" => spread(a, b, 2, Some((rule == "odd").into()), &plain),
        "all" => spread(a, b, 1, None, &plain),
        "alphabetic" if a == b => {
            // A number without a letter comes before the one with the first letter.
            let &letter = [first_rest, last_rest].concat().as_bytes().first()?;
            let rank = |rest: &str| match rest.as_bytes() {
                [] => Some(0),
                [letter] if letter.is_ascii_alphabetic() => Some(u32::from(letter % 32)),
                _ => None,
            };
            let name = |rank: u32| format!("{a}{}", char::from(letter / 32 * 32 + rank as u8));
            spread(rank(first_rest)?, rank(last_rest)?, 1, None, &name)
        }
        step => spread(a, b, step.parse().ok().filter(|it| (1..=100).contains(it))?, None, &plain),
    }
}

/// The point that lies `share` of the way along `line`.
fn along(line: &[Point], share: f64) -> Point {
    let segments = || line.windows(2).map(|pair| (pair[0], pair[1], metres(pair[0], pair[1])));
    let mut ahead = share * segments().map(|segment| segment.2).sum::<f64>();
    for (a, b, length) in segments() {
        if ahead < length {
            return between(a, b, ahead / length);
        }
        ahead -= length;
    }
    line[line.len() - 1]
}
