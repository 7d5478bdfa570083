//! Avoiding, closures, traffic, turn costs and timed bans.

mod drawn;
mod oracle;
mod overlay;
mod random;
mod real;
