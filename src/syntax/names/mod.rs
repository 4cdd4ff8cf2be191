//! What a name stands for within its file.

mod python;
mod script;

use super::words::occurrences_in;
use super::{Module, Node, Region};

/// One place that gives a name its meaning.
#[derive(Debug, Clone)]
pub struct Binding<'a> {
    /// The name, where it is bound.
    pub name: Node<'a>,
    pub bound: Bound<'a>,
    pub annotation: Option<Node<'a>>,
}

#[derive(Debug, Clone)]
pub enum Bound<'a> {
    /// An import or a `require`. `item` is nothing for the module itself, `default` for a default import.
    Import {
        module: String,
        item: Option<String>,
    },
    /// A function or a class; in TypeScript also an interface, type alias, enum or namespace.
    Definition(Node<'a>),
    Parameter {
        function: Node<'a>,
        default: Option<Node<'a>>,
    },
    /// `name = value`, or `const { a: { name } } = value` with the path `a`, `name`.
    Value {
        value: Node<'a>,
        path: Vec<&'a str>,
    },
    /// `with value as name`.
    Entered(Node<'a>),
    /// `for name in value`.
    Element(Node<'a>),
    /// Declared without a value, unpacked from a sequence, caught, and the like.
    Other,
}

impl<'a> Binding<'a> {
    fn new(name: Node<'a>, bound: Bound<'a>) -> Self {
        Self { name, bound, annotation: None }
    }

    /// The expression that the name is plainly given.
    pub fn value(&self) -> Option<Node<'a>> {
        match &self.bound {
            Bound::Value { value, path } if path.is_empty() => Some(*value),
            _ => None,
        }
    }

    /// Whether it only reserves the name, as `x = None` and `let x` do.
    fn is_placeholder(&self) -> bool {
        matches!(self.bound, Bound::Other) && self.annotation.is_some()
            || self
                .value()
                .is_some_and(|value| matches!(value.unwrapped().kind(), "none" | "null" | "undefined"))
    }
}

impl<'a> Node<'a> {
    /// The binding that this identifier most likely reads. Nothing for a built-in or a global.
    pub fn binding(self) -> Option<Binding<'a>> {
        let (module, key) = (self.module, self.range());
        let known = module.read.lock().ok().and_then(|read| read.get(&key).copied());
        if let Some(bound_at) = known {
            return module.node_at(bound_at? as usize).as_binding();
        }
        let binding = self.find_binding();
        // Only a binding that its name alone makes can be had again from an offset.
        let is_plain =
            |it: &Binding<'a>| it.name.as_binding().is_some_and(|own| own.annotation == it.annotation);
        if binding.as_ref().is_none_or(is_plain)
            && let Ok(mut read) = module.read.lock()
        {
            read.insert(key, binding.as_ref().map(|binding| binding.name.start() as u32));
        }
        binding
    }

    fn find_binding(self) -> Option<Binding<'a>> {
        let (scope, all) = self.scope_of(self.text())?;
        // Code in a nested function runs later, and so sees every binding.
        let runs_in_order = self.function().is_none_or(|function| function.contains(scope));
        let precedes = |binding: &&Binding| {
            binding.name.start() <= self.start() && !binding.value().is_some_and(|value| value.contains(self))
        };
        let earlier: Vec<Binding> = all.iter().filter(precedes).cloned().collect();
        if runs_in_order && earlier.is_empty() && self.module.is_python() && !scope.is_function() {
            // `date: date = None` in a class body reads the module's `date`.
            if let Some(outer) = scope.parent().filter(|_| scope.is_class()) {
                return best(outer.bindings_of(self.text()));
            }
        }
        best(if runs_in_order && !earlier.is_empty() { earlier } else { all })
    }

    /// Every binding of `name` in the nearest scope around this node that has one, in order.
    pub fn bindings_of(self, name: &str) -> Vec<Binding<'a>> {
        self.scope_of(name).map(|(_, bindings)| bindings).unwrap_or_default()
    }

    /// The binding of `name` directly in this module, class body or function.
    pub fn declared(self, name: &str) -> Option<Binding<'a>> {
        best(if self.module.is_python() {
            python::declared(self, name)
        } else {
            script::declared(self, name)
        })
    }

    /// The binding that this identifier makes, if it is not just a use.
    pub fn as_binding(self) -> Option<Binding<'a>> {
        if self.module.is_python() { python::classify(self) } else { script::classify(self) }
    }

    fn scope_of(self, name: &str) -> Option<(Self, Vec<Binding<'a>>)> {
        if self.module.is_python() { python::lookup(self, name) } else { script::lookup(self, name) }
    }
}

/// The last binding that says something, with the annotation of any of them.
fn best(bindings: Vec<Binding<'_>>) -> Option<Binding<'_>> {
    let is_fallback =
        |binding: &Binding| bindings.len() > 1 && binding.name.ancestor(&["except_clause"]).is_some();
    let annotation = bindings.iter().find_map(|binding| binding.annotation);
    let telling = bindings.iter().rfind(|binding| !binding.is_placeholder() && !is_fallback(binding));
    let mut chosen = telling.or(bindings.last())?.clone();
    chosen.annotation = chosen.annotation.or(annotation);
    Some(chosen)
}

impl Module {
    /// The bindings of `name` in the statements of `body` that `belongs` accepts.
    ///
    /// `may_bind` sees a statement's text before and after the name. It spares the skim a parse.
    fn search<'a>(
        &'a self,
        body: Node<'a>,
        name: &str,
        may_bind: fn(&str, &str) -> bool,
        belongs: impl Fn(&Binding<'a>) -> bool,
    ) -> Vec<Binding<'a>> {
        let key = (body.start(), body.end(), name.to_owned());
        let known = self.bound.lock().ok().and_then(|bound| bound.get(&key).cloned());
        if let Some(offsets) = known {
            return offsets.iter().filter_map(|&at| self.node_at(at as usize).as_binding()).collect();
        }
        let is_candidate = |&at: &usize| {
            let region @ Region::Statement(_) = self.region_at(at) else { return false };
            let range = self.region_range(region);
            let around = self.text.get(range.start..at).zip(self.text.get(at + name.len()..range.end));
            self.is_whole() || around.is_some_and(|(before, after)| may_bind(before, after))
        };
        let of_block;
        let stretches = if body.is_root() {
            self.top_level.get_or_init(|| self.outline.outside_scopes(body.range(), 0))
        } else {
            // A TypeScript block starts after its brace.
            of_block =
                self.outline.outside_scopes(body.range(), body.start() + usize::from(!self.is_python()));
            &of_block
        };
        let names = occurrences_in(&self.text, stretches, name)
            .into_iter()
            .filter(is_candidate)
            .map(|at| self.node_at(at));
        let bindings: Vec<Binding> =
            names.filter(|node| node.text() == name).filter_map(Node::as_binding).filter(belongs).collect();
        if let Ok(mut bound) = self.bound.lock() {
            bound.insert(key, bindings.iter().map(|binding| binding.name.start() as u32).collect());
        }
        bindings
    }
}
