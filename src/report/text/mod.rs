//! What every output format needs: escaping, wording, layout and colour.

mod escape;
mod json;
mod layout;
mod palette;
mod words;

pub use escape::{
    code_block, code_span, csv, defuse, html, markdown, markdown_table, prose, shell, source_line, terminal,
    uri, workflow_message, workflow_property,
};
pub use json::{json, script_json};
pub use layout::{Align, WIDTH, clip, clip_path, grid, width, wrap};
pub use palette::Palette;
pub use words::{duration, list, number, plural};
