//! The prototype language: a first-order language of constructors and cases, which Erlang is translated into.

mod fingerprint;
pub mod interpret;
mod module;
mod normal;
mod parse;
mod print;
pub mod syntax;

pub use module::Module;
pub use parse::ParseError;
