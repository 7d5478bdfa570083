//! Courses: reading them, matching them to roads, following them, and leading to them.

mod files;
mod following;
mod import;
mod leading;
mod matching;
mod support;
