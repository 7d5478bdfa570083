//! Avoiding, closures, traffic, turn costs and timed restrictions.

mod drawn;
mod oracle;
mod overlay;
mod random;
mod real;
mod repair;
mod slopes;
mod traffic;
