//! The `cairnway` command.

fn main() {}
