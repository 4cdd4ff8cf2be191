//! Keeps text from the scanned repository text, in every output.

/// One line that can neither steer a terminal nor act as a workflow command.
pub fn terminal(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}").replace("##[", "## [")
}
