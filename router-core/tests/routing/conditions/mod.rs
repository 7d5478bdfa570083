//! Avoiding, closures, traffic, turn costs and timed restrictions.

mod drawn;
mod oracle;
mod random;
mod real;
mod traffic;
