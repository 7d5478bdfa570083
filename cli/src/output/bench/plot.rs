//! Plots in SVG. Their captions and names are the program's own, and need no escaping.

use super::Unit;

const WIDTH: f64 = 440.0;
const LINE_HEIGHT: f64 = 16.0;
/// Okabe and Ito's colours, which the colour-blind can tell apart; with dashes when they repeat.
const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const DASHES: [&str; 3] = ["none", "6 3", "2 2"];

/// From values to places between 0 and 1; logarithmic if they span more than a factor of 30.
struct Scale {
    least: f64,
    most: f64,
    is_logarithmic: bool,
}

impl Scale {
    fn over(values: impl Iterator<Item = f64> + Clone) -> Self {
        let least = values.clone().fold(f64::INFINITY, f64::min);
        let most = values.fold(f64::MIN_POSITIVE, f64::max);
        let is_logarithmic = least > 0.0 && most > 30.0 * least;
        let least = if is_logarithmic { 10f64.powf((least / 1.5).log10().floor()) } else { 0.0 };
        Self { least, most, is_logarithmic }
    }

    fn place(&self, value: f64) -> f64 {
        if self.is_logarithmic {
            (value / self.least).ln() / (self.most / self.least).ln()
        } else {
            value / self.most
        }
    }

    fn ticks(&self) -> Vec<f64> {
        let tick = |step: i32| match self.is_logarithmic {
            true => self.least * 10f64.powi(step),
            false => self.most * f64::from(step) / 4.0,
        };
        (0..).map(tick).take_while(|&tick| tick <= self.most).collect()
    }

    fn figure(&self, caption: &str, height: f64, content: &str) -> String {
        let note = if self.is_logarithmic { " (log scale)" } else { "" };
        format!(
            "<figure><figcaption>{caption}{note}</figcaption>\n\
             <svg viewBox=\"0 0 {WIDTH} {height}\" role=\"img\" aria-label=\"{caption}\">\n\
             {content}</svg></figure>\n"
        )
    }
}

fn text([x, y]: [f64; 2], anchor: &str, text: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{text}</text>\n")
}

/// A bar for each name, with its value.
pub(super) fn bars(caption: &str, unit: Unit, bars: &[(&str, f64)]) -> String {
    let (scale, left, mut svg) = (Scale::over(bars.iter().map(|bar| bar.1)), 110.0, String::new());
    for (index, &(name, value)) in bars.iter().enumerate() {
        let (top, length) = (index as f64 * LINE_HEIGHT + 4.0, 260.0 * scale.place(value));
        svg += &text([left - 6.0, top + 10.0], "end", name);
        svg += &format!(
            "<rect x=\"{left}\" y=\"{top}\" width=\"{length:.1}\" height=\"12\" fill=\"{}\"/>\n",
            COLOURS[0]
        );
        svg += &text([left + length + 4.0, top + 10.0], "start", &unit.show(value));
    }
    scale.figure(caption, bars.len() as f64 * LINE_HEIGHT + 8.0, &svg)
}

/// A line for each name, through points of a budget in bytes and a value.
pub(super) fn lines(caption: &str, unit: Unit, lines: &[(&str, Vec<[f64; 2]>)]) -> String {
    let [left, right, top, bottom] = [56.0, 305.0, 10.0, 280.0];
    let points = lines.iter().flat_map(|line| &line.1);
    let scale = Scale::over(points.clone().map(|point| point[1]));
    let powers = points.map(|point| point[0].log2() as u32);
    let (first, last) = (powers.clone().min().unwrap_or(0), powers.max().unwrap_or(0));
    let x = |bytes: f64| {
        left + (right - left) * (bytes.log2() - f64::from(first)) / f64::from((last - first).max(1))
    };
    let y = |value: f64| bottom - (bottom - top) * scale.place(value);

    let mut svg = String::new();
    for tick in scale.ticks() {
        svg += &format!("<path d=\"M{left} {:.1}H{right}\" stroke=\"#8886\"/>\n", y(tick));
        svg += &text([left - 5.0, y(tick) + 4.0], "end", &unit.show(tick));
    }
    for bytes in
        (first..=last).step_by((last - first) as usize / 5 + 1).map(|p| f64::from(p).exp2())
    {
        svg += &text([x(bytes), bottom + LINE_HEIGHT], "middle", &Unit::Bytes.show(bytes));
    }
    for (index, (name, points)) in lines.iter().enumerate() {
        let (colour, dashes) = (COLOURS[index % COLOURS.len()], DASHES[index / COLOURS.len() % 3]);
        let key = top + index as f64 * LINE_HEIGHT;
        let places = || points.iter().map(|&[bytes, value]| (x(bytes), y(value)));
        let path: Vec<String> = places().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        svg += &format!(
            "<g stroke=\"{colour}\" stroke-width=\"1.6\" stroke-dasharray=\"{dashes}\" fill=\"none\">\
             <title>{name}</title><polyline points=\"{}\"/><path d=\"M{} {key}h20\"/></g>\n",
            path.join(" "),
            right + 12.0
        );
        let dot =
            |(x, y)| format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"2\" fill=\"{colour}\"/>");
        svg.extend(places().map(dot));
        svg += &text([right + 36.0, key + 4.0], "start", name);
    }
    scale.figure(caption, bottom + 24.0, &svg)
}
