//! What is known of OTP beyond its code, as tables that are read against the rules.

pub mod behaviours;
pub mod named_calls;
pub mod probes;
