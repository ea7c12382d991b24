//! What is known of OTP and its common libraries beyond their code, as tables that are read against the rules.

pub mod behaviours;
pub mod exceptions;
pub mod mocks;
pub mod models;
pub mod named_calls;
pub mod optional;
pub mod probes;
pub mod requests;
pub mod servers;
pub mod specs;
pub mod spelling;
pub mod tables;
