//! `patch`, `patch.object` and their kin: what they replace, and with what.

use std::rc::Rc;

use super::mock::Flavour;
use super::run::Run;
use super::values::{Arguments, Value};
use crate::syntax::Node;

/// The keywords that `patch` does not hand on to the mock that it makes.
const OWN_KEYWORDS: &[&str] = &["target", "attribute", "new", "new_callable", "create", "autospec"];

/// A patch that may not have been started yet.
#[derive(PartialEq)]
pub struct Patch<'a> {
    call: Node<'a>,
    /// The owner and the name of each attribute, and the replacement if one is given.
    targets: Vec<(Value<'a>, Rc<str>, Option<Value<'a>>)>,
    options: Arguments<'a>,
}

/// An attribute that is replaced for now. An unknown owner may be any.
pub struct Replacement<'a> {
    pub owner: Value<'a>,
    pub name: Rc<str>,
    pub value: Value<'a>,
    pub by: Option<Node<'a>>,
}

impl Patch<'_> {
    /// Whether a function that it decorates gets the mock as an argument.
    pub fn passes_mock(&self) -> bool {
        matches!(self.targets[..], [(_, _, None)])
    }
}

impl<'a> Run<'a> {
    /// The patch that the function `form` of `unittest.mock` makes.
    pub fn patch(&mut self, form: &str, arguments: &Arguments<'a>, call: Node<'a>) -> Option<Rc<Patch<'a>>> {
        let target = arguments.get(0, "target")?;
        let mut options = Arguments { positional: Vec::new(), ..arguments.clone() };
        let targets = match form {
            "patch" => {
                let (owner, name) = self.dotted_target(target, call);
                vec![(owner, name, arguments.get(1, "new").cloned())]
            }
            "patch.object" => {
                let name = arguments.get(1, "attribute")?.text().unwrap_or_default();
                vec![(target.plain().clone(), name, arguments.get(2, "new").cloned())]
            }
            "patch.multiple" => {
                let owner = target.text().map_or(target.clone(), |path| self.import_dotted(&path, call));
                let keywords = std::mem::take(&mut options.keywords).into_iter();
                keywords.map(|(name, new)| (owner.clone(), name, Some(new))).collect()
            }
            _ => return None,
        };
        Some(Rc::new(Patch { call, targets, options }))
    }

    /// The owner and the name of the attribute that a string such as `"shop.cart.total"` stands for.
    pub fn dotted_target(&mut self, target: &Value<'a>, call: Node<'a>) -> (Value<'a>, Rc<str>) {
        match target.text().as_deref().and_then(|path| path.rsplit_once('.')) {
            Some((owner, name)) => (self.import_dotted(owner, call), name.into()),
            None => {
                // An f-string still shows the name.
                let written = call.argument(0).and_then(Node::string).unwrap_or_default();
                (Value::Unknown, written.rsplit('.').next().unwrap_or_default().into())
            }
        }
    }

    fn import_dotted(&mut self, path: &str, call: Node<'a>) -> Value<'a> {
        let ends = std::iter::once(path.len()).chain(path.rmatch_indices('.').map(|(at, _)| at));
        let module =
            ends.into_iter().find_map(|end| Some((self.linker.import(call.module, &path[..end])?, end)));
        let Some((module, end)) = module else { return Value::Library(path.into()) };
        path[end..]
            .split('.')
            .skip(1)
            .fold(Value::Module(module.root()), |owner, name| self.member(&owner, name))
    }

    /// Puts a patch in force, and returns the replacement.
    pub fn start(&mut self, patch: &Patch<'a>) -> Value<'a> {
        let mut values = Vec::new();
        for (owner, name, new) in &patch.targets {
            let value = new.clone().unwrap_or_else(|| self.default_mock(patch, owner, name));
            values.push(value.clone());
            let (owner, name) = (owner.clone(), Rc::clone(name));
            self.replacements.push(Replacement { owner, name, value, by: Some(patch.call) });
        }
        Value::any_of(values)
    }

    pub fn stop(&mut self, patch: &Patch<'a>) {
        self.replacements.retain(|replacement| replacement.by != Some(patch.call));
    }

    fn default_mock(&mut self, patch: &Patch<'a>, owner: &Value<'a>, name: &str) -> Value<'a> {
        let mut options = patch.options.clone();
        options.keywords.retain(|(key, _)| !OWN_KEYWORDS.contains(&&**key));
        if let Some(maker) = patch.options.keyword("new_callable") {
            return self.call(maker, options, patch.call);
        }
        let is_autospec =
            patch.options.keyword("autospec").is_some_and(|given| self.truth(given) != Some(false));
        let flavour = if is_autospec { Flavour::Opaque } else { self.flavour_for(owner, name) };
        self.new_mock(flavour, patch.call, &options)
    }

    /// `patch` makes an `AsyncMock` for an asynchronous function, and a `MagicMock` for all else.
    fn flavour_for(&mut self, owner: &Value<'a>, name: &str) -> Flavour {
        match self.member(owner, name) {
            Value::Function { node, .. } if super::calls::is_wrapped(node) => Flavour::Opaque,
            Value::Function { node, .. } if node.is_async() && !node.mentions("yield") => Flavour::Async,
            Value::Function { node, .. } if node.is_async() => Flavour::Opaque,
            // A library's class or module. Its functions may be of either kind.
            Value::Library(path) if super::library::is_class(&path) || !path.contains('.') => Flavour::Magic,
            Value::Mock(_) => Flavour::Opaque,
            original if self.is_awaitable(&original) == Some(false) => Flavour::Magic,
            _ => Flavour::Opaque,
        }
    }

    /// What a patch has put in the place of `owner.name`.
    pub fn replaced(&self, owner: &Value<'a>, name: &str) -> Option<Value<'a>> {
        self.replacements.iter().rev().filter(|patch| *patch.name == *name).find_map(|patch| {
            match &patch.owner {
                Value::Unknown | Value::Data => Some(Value::Unknown),
                patched => (patched == owner).then(|| patch.value.clone()),
            }
        })
    }
}
