//! The files that steer coding assistants.

pub mod components;
pub mod instructions;
