//! Skimming, parsing and name resolution within one file.
