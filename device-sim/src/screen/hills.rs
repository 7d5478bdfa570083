//! The strip that shows an elevation profile, the traveller's place on it, and the next climb.

use cairnway_core::elevation::{Ascent, Climb, Climbs, Sample};
use cairnway_host::Elevation;
use cairnway_host::wording::Units;

use super::Frame;
use super::pen::Spot;
use super::text::Font;
use super::theme::Palette;

/// The heights that are kept of a profile, however long it is.
const COLUMNS: usize = 480;

/// A strip spans at least this many decimetres of height, so that flat ground looks flat.
const LEAST_SPAN: i32 = 500;

/// What a screen needs of an elevation profile. It is read once, when the route is new.
#[derive(Clone, Debug)]
pub(crate) struct Hills {
    length: u32,
    /// At equal distances from the start to the end: the height, and the ascent up to there.
    columns: Vec<(Option<i32>, u32)>,
    climbs: Vec<Climb>,
    ascent: Ascent,
}

impl Hills {
    /// Reads all of `source`, whose profile is `length` decimetres long. Returns `None` if it has
    /// no heights.
    pub(crate) fn read<E>(
        length: u32,
        mut source: impl FnMut() -> Result<Option<Sample>, E>,
    ) -> Result<Option<Self>, E> {
        let mut hills =
            Self { length, columns: Vec::new(), climbs: Vec::new(), ascent: Ascent::new() };
        let (mut ascent, mut climbs, mut last) = (Ascent::new(), Climbs::new(), None);
        while let Some(sample) = source()? {
            let before = last.replace(sample).unwrap_or(sample);
            while hills.columns.len() < COLUMNS
                && let distance = hills.distance(hills.columns.len())
                && distance <= sample.distance
            {
                let (height, mut so_far) = (before.height_towards(sample, distance), ascent);
                so_far.add(Sample::new(distance, height));
                hills.columns.push((height, so_far.up()));
            }
            ascent.add(sample);
            hills.climbs.extend(climbs.add(sample));
        }
        hills.climbs.extend(climbs.finish());
        hills.columns.resize(COLUMNS, (last.and_then(|last| last.height), ascent.up()));
        Ok(ascent.has_heights().then_some(Self { ascent, ..hills }))
    }

    /// The profile, with a sample for each column.
    pub(crate) fn outline(&self) -> Elevation {
        let sample =
            |(index, column): (usize, &(_, _))| Sample::new(self.distance(index), column.0);
        let samples = self.columns.iter().enumerate().map(sample).collect();
        Elevation {
            ascent: self.ascent,
            samples,
            climbs: self.climbs.clone(),
            point_heights: Vec::new(),
        }
    }

    fn distance(&self, column: usize) -> u32 {
        (u64::from(self.length) * column as u64 / (COLUMNS as u64 - 1)) as u32
    }

    /// The column at this share of the length.
    fn column(&self, share: f64) -> (Option<i32>, u32) {
        self.columns[(share.clamp(0.0, 1.0) * (COLUMNS - 1) as f64).round() as usize]
    }

    /// Draws the strip between two corners, for a traveller `position` decimetres from the start.
    pub(super) fn draw(
        &self,
        frame: &mut Frame,
        [[left, top], [right, bottom]]: [Spot; 2],
        (palette, units): (&Palette, Units),
        position: u32,
    ) {
        let share = |distance: u32| (f64::from(distance) / f64::from(self.length.max(1))).min(1.0);
        let climb = self.climbs.iter().find(|climb| climb.end() > position);
        let (width, ceiling) = (right - left, top + Font::TINY.cell()[1] + 7.0);

        let heights = self.columns.iter().filter_map(|column| column.0);
        let lowest = heights.clone().min().unwrap_or(0);
        let span = (heights.max().unwrap_or(0) - lowest).max(LEAST_SPAN);
        let level = |height: i32| {
            let above = f64::from(height - lowest) / f64::from(span);
            (bottom - 3.0 - above * (bottom - 3.0 - ceiling)).round()
        };
        for x in 0..width as u32 {
            let (at, x) = (f64::from(x) / (width - 1.0), left + f64::from(x));
            let Some(y) = self.column(at).0.map(level) else {
                // A dotted line stands for unknown heights.
                frame.block([x, bottom - 3.0], [(x % 3.0 < 1.0).into(), 1.0], palette.faint_ink);
                continue;
            };
            let is_on = |climb: &Climb| (share(climb.start)..=share(climb.end())).contains(&at);
            let [ridden, ahead, climbing] = palette.hills;
            let colour = match at < share(position) {
                true => ridden,
                false if climb.is_some_and(is_on) => climbing,
                false => ahead,
            };
            frame.block([x, y], [1.0, bottom - y], colour);
            frame.block([x, y], [1.0, 1.0], palette.ink);
        }
        let (here, climbed) = self.column(share(position));
        let marker = [left + share(position) * (width - 1.0), here.map_or(bottom - 3.0, level)];
        frame.disc(marker, 9, palette.ink);
        frame.disc(marker, 5, palette.marker);

        let remaining = format!("+{}", units.height(self.column(1.0).1.saturating_sub(climbed)));
        let room = width - Font::TINY.width(&remaining);
        frame.write(&remaining, [left + room, top + 2.0], Font::TINY, palette.ink);
        let wordings = climb.map(|climb| captions(climb, position, units)).unwrap_or_default();
        if let Some(text) = wordings.iter().find(|text| Font::TINY.width(text) + 5.0 <= room) {
            frame.write(text, [left, top + 2.0], Font::TINY, palette.ink);
        }
    }
}

/// The words for `climb`: a long form, and a short one for a narrow screen.
fn captions(climb: &Climb, position: u32, units: Units) -> [String; 2] {
    let grade = (climb.grade_permille() + 5) / 10;
    let distance = |decimetres: u32| units.distance(decimetres.into());
    match climb.distance_from(position) {
        0 => {
            let top = distance(climb.end() - position);
            [format!("Climbing {grade}%, top in {top}"), format!("{grade}%, top in {top}")]
        }
        gap => {
            let (gap, length) = (distance(gap), distance(climb.length));
            [format!("Climb in {gap}: {length} at {grade}%"), format!("{grade}% in {gap}")]
        }
    }
}
