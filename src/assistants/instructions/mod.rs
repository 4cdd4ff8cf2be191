//! Instruction files: what they say, and whether it is still true.
