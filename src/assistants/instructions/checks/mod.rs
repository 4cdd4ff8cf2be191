//! The `context/` rules, one in each file.

use super::Instructions;
use crate::model::{Catalogue, Scan};
use crate::workspace::Workspace;

pub fn run(_instructions: &Instructions, _workspace: &Workspace, _catalogue: &Catalogue, _scan: &mut Scan) {}
