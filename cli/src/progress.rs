//! A progress bar on standard error, when that is a terminal.

use std::cell::Cell;
use std::time::Duration;

use cairnway_builder::Progress;
use indicatif::{ProgressBar, ProgressStyle};

/// Shows a build's stages, and clears its line when dropped.
pub struct Bar(ProgressBar);

impl Bar {
    /// A bar with no stage yet.
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{elapsed:>4} [{bar:30}] {wide_msg}");
        let bar = ProgressBar::new(1)
            .with_style(style.expect("the template is valid").progress_chars("=> "));
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(200));
        }
        Self(bar)
    }
}

impl Progress for Bar {
    fn stage(&self, name: &str, total: u64) {
        self.0.set_position(0);
        self.0.set_length(total);
        self.0.set_message(name.replace(char::is_control, "\u{FFFD}"));
    }

    fn advance(&self, steps: u64) {
        self.0.inc(steps);
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

/// Shows the stages of flashing: as a [`Bar`], or without a terminal, as a line for each.
pub struct Stages(Bar, Cell<&'static str>);

impl Stages {
    /// No stage yet.
    pub fn new() -> Self {
        Self(Bar::new(), Cell::default())
    }

    /// The stage `name` has `done` of its `total` bytes.
    pub fn show(&self, name: &'static str, done: u64, total: u64) {
        let Self(bar, current) = self;
        if current.replace(name) != name {
            bar.stage(name, total);
            if bar.0.is_hidden() {
                crate::exit::tell(name, &crate::output::units::bytes(total));
            }
        }
        bar.0.set_position(done);
    }
}
