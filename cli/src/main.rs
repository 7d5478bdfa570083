//! The `cairnway` command.

mod parse;

fn main() {}
