//! The values of `:conditional` tags, such as `no @ (Mo-Fr 07:00-09:00 AND weight>7.5)`.

use super::calendar::{Calendar, Moment, Schedule};
use super::schema::{Access, Settings};
use super::vehicle::Dimension;

/// A condition as it stands for one profile. The default always holds.
#[derive(Default)]
pub(super) struct Condition {
    /// The times that it is limited to; all must hold.
    pub schedules: Vec<Schedule>,
    /// The purpose of the trip that it is limited to, as the access that this purpose gives.
    pub purpose: Option<Access>,
    /// Whether some part is not understood. Such a condition is reported, and never holds.
    pub is_unknown: bool,
}

impl Condition {
    /// `None` if it can never hold for this profile.
    pub fn parse(text: &str, settings: &Settings) -> Option<Self> {
        let mut condition = Self::default();
        let text =
            text.replace(" and ", " AND ").replace(" And ", " AND ").replace(")AND(", " AND ");
        for term in text.split(" AND ").map(unwrapped) {
            if let Some(holds) = compare(term, settings) {
                holds.then_some(())?;
            } else if let Some(schedule) = Schedule::parse(term) {
                let calendar = Calendar::new([&schedule].into_iter());
                if schedule.names_holidays || !calendar.moments().all(|at| schedule.holds(at)) {
                    condition.schedules.push(schedule);
                }
            } else {
                // Who is travelling, or why: `hgv`, `destination`, `delivery`.
                match settings.access.meaning(term).filter(|_| term != "yes" && term != "no") {
                    Some(Access::Open) => {}
                    Some(Access::Closed) => return None,
                    Some(purpose) => condition.purpose = Some(purpose),
                    None => condition.is_unknown = true,
                }
            }
        }
        Some(condition)
    }

    /// Whether it holds for a trip with this purpose. Without a time, no limit on the time holds.
    pub fn holds(&self, purpose: Access, at: Option<Moment>) -> bool {
        !self.is_unknown
            && self.purpose.is_none_or(|own| own == purpose)
            && self.schedules.iter().all(|schedule| at.is_some_and(|at| schedule.holds(at)))
    }
}

/// `text` without the spaces and brackets round it.
fn unwrapped(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || "();".contains(c))
}

/// Whether the vehicle meets a term such as `weight>7.5`. A size that it does not state is zero.
fn compare(term: &str, settings: &Settings) -> Option<bool> {
    let term = term.to_ascii_lowercase().replace('≥', ">=").replace('≤', "<=");
    let (name, rest) = term.split_at(term.find(['<', '>', '='])?);
    let amount = rest.trim_start_matches(['<', '>', '=']);
    let dimension = Dimension::named(name.trim())?;
    let (own, limit) = (settings.vehicle.size(dimension).unwrap_or(0.0), dimension.read(amount)?);
    match &rest[..rest.len() - amount.len()] {
        "<" => Some(own < limit),
        "<=" => Some(own <= limit),
        "=" => Some(own == limit),
        ">=" => Some(own >= limit),
        ">" => Some(own > limit),
        _ => None,
    }
}

/// The value and the condition of each clause of `no @ (Mo; Tu); yes @ wet`. Text without an `@`
/// is a value with an empty condition, which is not understood.
pub(super) fn clauses(text: &str) -> Vec<(&str, &str)> {
    let mut parts = text.split('@').peekable();
    let (mut value, mut clauses) = (parts.next().unwrap_or_default(), Vec::new());
    while let Some(part) = parts.next() {
        // The next value follows the closing bracket, or else the last semicolon.
        let end = match parts.peek() {
            Some(_) => part.rfind(')').map_or(part.rfind(';'), |bracket| {
                part[bracket..].find(';').map(|after| bracket + after).or(Some(bracket))
            }),
            None => None,
        };
        let (condition, next) = part.split_at(end.unwrap_or(part.len()));
        clauses.push((unwrapped(value), unwrapped(condition)));
        value = next;
    }
    if clauses.is_empty() { vec![(value, "")] } else { clauses }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_semicolon_separates_clauses_only_outside_a_condition() {
        assert_eq!(
            clauses("no @ (Mo; Tu 08:00-09:00); bus;delivery @ (We);yes@wet; no @ Su"),
            [("no", "Mo; Tu 08:00-09:00"), ("bus;delivery", "We"), ("yes", "wet"), ("no", "Su")]
        );
    }
}
