//! Subagents, skills, commands, output styles, rule files and hook settings.

pub mod front_matter;
mod yaml;
