//! What differs on Windows. `.ci/wine` adds what takes a console, a named pipe or Wine's own view.

mod files;
mod folders;
mod names;
mod pipes;
