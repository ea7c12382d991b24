//! The prototype language: a first-order language of constructors and cases, which Erlang is translated into.

mod module;
mod parse;
pub mod syntax;

pub use module::Module;
pub use parse::ParseError;
