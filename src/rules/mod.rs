//! The rule catalogue and the engine that runs it.
