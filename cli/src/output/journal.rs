//! A drive's events and totals, as text and as JSON lines.

use std::io::{self, Write};

use cairnway_host::wording::{Limit, Units, duration};
use cairnway_sim::drive::{Device, Event, Reads, Summary, Tick};
use serde::Serialize;

use super::json::write_line;
use super::units::{bytes, count};

/// One line for each event of `tick`.
pub fn write_events(out: &mut impl Write, tick: &Tick, units: Units, json: bool) -> io::Result<()> {
    write_timed(out, (&tick.events, tick.seconds), units, json)
}

/// One line for each of the `events`, which happened after this many `seconds`.
pub fn write_timed(
    out: &mut impl Write,
    (events, seconds): (&[Event], f64),
    units: Units,
    json: bool,
) -> io::Result<()> {
    #[derive(Serialize)]
    struct Timed<'a> {
        #[serde(flatten)]
        event: &'a Event,
        time_s: f64,
    }
    let length = |metres: f64| units.distance((metres * 10.0).round() as u64);
    for event in events {
        if json {
            write_line(out, &Timed { event, time_s: seconds })?;
            continue;
        }
        let text = match event {
            Event::Route { reroute, distance_m, duration_s, delay_s, caveat, reads, .. } => {
                let title = if *reroute { "New route" } else { "Route" };
                let [time, delay] = [duration_s, delay_s].map(|it| duration((it * 100.0) as u64));
                let delay =
                    if *delay_s < 1.0 { String::new() } else { format!(" with {delay} of delay") };
                let caveat =
                    caveat.as_ref().map_or_else(String::new, |it| format!(". {}", it.text));
                format!("{title}: {}, {time}{delay} ({}){caveat}", length(*distance_m), work(reads))
            }
            Event::RoundTrip(report) => format!("The loop is {}", report.summary(units)),
            Event::NoRoute { reason } => format!("No new route: {reason}"),
            Event::Instruction { in_m, direction } => {
                format!("In {}: {}", length(*in_m), direction.text())
            }
            Event::SpeedLimit { speed_limit } => Limit::text(*speed_limit),
            Event::Alternatives { routes, chosen } => {
                let listed = (1..).zip(routes).map(|(number, route)| {
                    let length = units.distance((route.distance_m * 10.0) as u64);
                    let mark = if number == *chosen { ", chosen" } else { "" };
                    format!("{number} via {} ({length}{mark})", route.name)
                });
                let listed = listed.collect::<Vec<_>>().join("; ");
                format!("Alternatives: {}", if routes.is_empty() { "none" } else { &listed })
            }
            Event::WrongTurn => "(the driver takes a wrong turn)".into(),
            Event::FixLost { seconds } => format!("(no fix for {seconds} s)"),
            Event::OffRoute => "Off route".into(),
            Event::Notice { text } => text.clone(),
            Event::ViaReached { number } => format!("Reached via point {number}"),
            Event::ViaSkipped { number } => format!("Skipped via point {number}"),
            Event::Approaching { distance_m } => {
                format!("Not on the course; its start is {} away", length(*distance_m))
            }
            Event::OnCourse { along_m, remaining_m, ascent_m, reversed } => {
                let way = if *reversed { " in reverse" } else { "" };
                let ascent =
                    ascent_m.map(|up| format!(" and {} of ascent", units.height(up * 10.0)));
                let (along, left) = (length(*along_m), length(*remaining_m));
                format!("On the course{way} at {along}; {left}{} to go", ascent.unwrap_or_default())
            }
            Event::CourseInstruction { in_m, turn } => {
                format!("In {}: {}", length(*in_m), turn.text())
            }
            Event::Waypoint(waypoint) => format!("Waypoint: {}", waypoint.label()),
            Event::Climb { in_m, length_m, gain_m, grade_percent } => {
                let (gap, size, gain) =
                    (length(*in_m), length(*length_m), units.height(gain_m * 10.0));
                format!("Climb in {gap}: {size} at {grade_percent:.1}%, {gain} up")
            }
            Event::Arrived => "Arrived".into(),
            Event::RouteEnded { short_by_m } => {
                format!("End of the route, {} short", length(f64::from(*short_by_m)))
            }
        };
        let seconds = seconds as u64;
        writeln!(out, "{:>6}:{:02}  {text}", seconds / 60, seconds % 60)?;
    }
    Ok(())
}

/// One line for one drive of several.
pub fn write_drive(
    out: &mut impl Write,
    label: &str,
    drive: &Summary,
    json: bool,
) -> io::Result<()> {
    #[derive(Serialize)]
    struct Labelled<'a> {
        event: &'a str,
        label: &'a str,
        #[serde(flatten)]
        drive: &'a Summary,
    }
    if json {
        return write_line(out, &Labelled { event: "drive", label, drive });
    }
    let end = if drive.arrived { "arrived" } else { "did not arrive" };
    writeln!(out, "{label}: {end}; fixes {}, reroutes {}", count(drive.fixes), drive.reroutes)
}

/// The last line of JSON.
#[derive(Serialize)]
pub struct Totals<'a> {
    event: &'static str,
    #[serde(flatten)]
    totals: &'a Summary,
    device: &'a str,
    ram_limit_bytes: usize,
    #[serde(skip_serializing_if = "str::is_empty")]
    attribution: &'a str,
}

impl<'a> Totals<'a> {
    /// The totals of the drives of `device`, on a map that has this `attribution`.
    pub fn new(totals: &'a Summary, device: &'a Device, attribution: &'a str) -> Self {
        Self {
            event: "summary",
            totals,
            device: &device.name,
            ram_limit_bytes: device.ram_bytes,
            attribution,
        }
    }
}

/// The totals as text.
pub fn write_totals(out: &mut impl Write, totals: &Summary, device: &Device) -> io::Result<()> {
    let Summary { drives, arrivals, fixes, reroutes, wrong_turns, needless_reroutes, .. } = *totals;
    writeln!(out, "\nDevice     {} (modelled)", device.name)?;
    writeln!(out, "Arrived    {} of {}", count(arrivals), count(drives))?;
    let share = 100.0 * totals.matched_fixes as f64 / fixes as f64;
    let matched =
        if totals.course.is_some() { "on the course" } else { "matched to a road within 30 m" };
    writeln!(out, "Fixes      {}; {share:.1}% {matched}", count(fixes))?;
    if let Some(course) = &totals.course {
        let (share, alarms) =
            ((course.course_share * 1000.0).floor() / 10.0, course.off_course_alarms);
        writeln!(out, "Course     {share:.1}% ridden; off-course alarms {alarms}")?;
    }
    write!(out, "Reroutes   {}", count(reroutes))?;
    if wrong_turns + needless_reroutes > 0 {
        write!(out, "; wrong turns {wrong_turns}, needless reroutes {needless_reroutes}")?;
    }
    if totals.failed_searches > 0 {
        write!(out, "; failed searches {}", count(totals.failed_searches))?;
    }
    let ram = [totals.ram_bytes, device.ram_bytes].map(|size| bytes(size as u64));
    writeln!(out, "\nRAM        {} of {}", ram[0], ram[1])?;
    writeln!(out, "Guidance   {}", work(&totals.guidance))?;
    if let Some(reads) = totals.first_instruction_reads.get().filter(|&reads| reads > 0.0) {
        writeln!(out, "Start      {reads} reads from the first fix to the first instruction")?;
    }
    if totals.frames > 0 {
        writeln!(out, "Drawing    {}, for {} frames", work(&totals.drawing), count(totals.frames))?;
    }
    if totals.read_errors > 0 {
        writeln!(out, "Errors     {} reads failed", count(totals.read_errors))?;
    }
    Ok(())
}

fn work(reads: &Reads) -> String {
    let (count, bytes) = (count(reads.reads), bytes(reads.bytes));
    format!("{count} reads, {bytes}, {:.0} ms of modelled storage time", reads.modelled_ms)
}
