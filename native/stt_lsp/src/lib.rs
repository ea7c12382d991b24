//! The Language Server Protocol. A [`Server`] is told what happened, and answers with what is to be done. It runs no
//! check and touches no stream; of the disk it only asks where a path leads, and the text of files that are not open.

mod actions;
mod client;
mod documents;
mod frames;
mod params;
mod paths;
mod problems;
mod rpc;
mod server;
mod shown;
mod text;

pub use server::{Action, Change, Server, Ticket};
pub use shown::{Gap, Scope};
