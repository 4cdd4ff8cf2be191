//! Subagents, skills, commands, output styles, rule files and hook settings.
