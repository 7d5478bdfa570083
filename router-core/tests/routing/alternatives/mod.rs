//! Alternatives, checked against the plain reference router.

mod audit;
mod drawn;
mod random;
mod real;
