//! A change as a patch. It is made of bytes, so that it applies whatever the encoding and line ends are.

use similar::{Algorithm, ChangeTag, capture_diff_slices, group_diff_ops, udiff::UnifiedHunkHeader};

use super::Change;

const CONTEXT_LINES: usize = 3;

/// The unified diff of one file, which is called `name` in it.
pub fn patch(change: &Change, name: &str) -> Vec<u8> {
    let [old, new] = [&change.before, &change.after]
        .map(|bytes| bytes.split_inclusive(|&byte| byte == b'\n').collect::<Vec<_>>());
    let mut patch = format!("--- {}\n+++ {}\n", label("a", name), label("b", name)).into_bytes();
    for hunk in group_diff_ops(capture_diff_slices(Algorithm::Myers, &old, &new), CONTEXT_LINES) {
        patch.extend(format!("{}\n", UnifiedHunkHeader::new(&hunk)).bytes());
        for line in hunk.iter().flat_map(|step| step.iter_changes(&old, &new)) {
            patch.push(match line.tag() {
                ChangeTag::Equal => b' ',
                ChangeTag::Delete => b'-',
                ChangeTag::Insert => b'+',
            });
            patch.extend(line.value());
            if !line.value().ends_with(b"\n") {
                patch.extend(b"\n\\ No newline at end of file\n");
            }
        }
    }
    patch
}

/// A file's name as git writes it: quoted if it holds anything that would end the name or the line.
fn label(side: &str, name: &str) -> String {
    let is_plain = |byte: u8| !byte.is_ascii_control() && !matches!(byte, b'"' | b'\\');
    if name.bytes().all(is_plain) {
        return format!("{side}/{name}{}", if name.contains(' ') { "\t" } else { "" });
    }
    let escape = |byte: u8| {
        if byte.is_ascii() && is_plain(byte) { char::from(byte).to_string() } else { format!("\\{byte:03o}") }
    };
    format!("\"{side}/{}\"", name.bytes().map(escape).collect::<String>())
}
