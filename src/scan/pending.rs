use crate::model::*;
use crate::workspace::Workspace;
pub struct Instructions;
pub struct SymbolBan {
    pub symbol: String,
    pub message: String,
    pub source: Related,
    pub usage: Usage,
}
impl SymbolBan {
    pub fn covers(&self, _: &str) -> bool {
        false
    }
}
impl Instructions {
    pub fn read(_: &Workspace, _: &Catalogue) -> Self {
        Self
    }
    pub fn stance(&self, _: &str, _: &str) -> Option<Stance> {
        None
    }
    pub fn symbol_bans(&self) -> &[SymbolBan] {
        &[]
    }
    pub fn check(&self, _: &Workspace, _: &Catalogue, _: &mut Scan) {}
}
