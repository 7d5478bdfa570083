//! Avoiding, closures, traffic, turn costs and timed bans.

mod drawn;
mod oracle;
mod random;
mod real;
mod traffic;
