//! The prototype language: a first-order language of constructors and cases, which Erlang is translated into.

pub mod syntax;
