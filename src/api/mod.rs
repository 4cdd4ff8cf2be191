//! The HTTP routes of a repository and their conventions.
