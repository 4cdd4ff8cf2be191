//! All input: the walk, decoding, configuration, manifests and git.
