//! Frames from other programs: a profile's commands, standard input and named pipes.

mod arguments;
mod child;
mod frames;
mod group;
mod live;
mod pipe;
mod split;
mod still;

pub(crate) use arguments::Arguments;
pub(crate) use live::ProgramLink;
pub(crate) use pipe::PipeLink;
pub use pipe::names_pipe;
pub(crate) use still::take_still;
