//! Works out what an expression in routing code stands for.
//!
//! The linker tells what kind of thing a value is. Routing also needs which one it is, and its exact
//! text, through the loops and helper functions that register routes. Nothing here guesses: an
//! expression that cannot be followed is handed back as it is.

mod cases;
mod literals;
mod members;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::link::{Budget, Linker, Symbol, Value};
use crate::syntax::{Binding, Bound, Module, Node};

/// How many steps may be open at once, and how many one question may take in all.
const MAX_DEPTH: u32 = 40;
const MAX_STEPS: u32 = 20_000;

/// An expression, with what is known about the loops and functions around it.
#[derive(Clone)]
pub struct Expr<'a> {
    pub node: Node<'a>,
    pub case: Case<'a>,
}

/// The element that each loop is at, and the call that each function was entered by.
#[derive(Clone, Default)]
pub struct Case<'a>(Vec<(Node<'a>, Rc<Expr<'a>>)>);

impl<'a> Case<'a> {
    fn get(&self, binder: Node<'a>) -> Option<&Expr<'a>> {
        self.0.iter().rfind(|(known, _)| *known == binder).map(|(_, choice)| &**choice)
    }

    fn with(&self, binder: Node<'a>, choice: Expr<'a>) -> Self {
        self.and(&Self(vec![(binder, Rc::new(choice))]))
    }

    /// Both sets of choices. Those of `other` win.
    pub fn and(&self, other: &Self) -> Self {
        let kept = self.0.iter().filter(|(binder, _)| other.get(*binder).is_none());
        Self(kept.chain(&other.0).cloned().collect())
    }
}

impl<'a> From<Node<'a>> for Expr<'a> {
    fn from(node: Node<'a>) -> Self {
        Self { node, case: Case::default() }
    }
}

impl<'a> Expr<'a> {
    /// Another node in the same case.
    pub fn at(&self, node: Node<'a>) -> Self {
        Self { node, case: self.case.clone() }
    }

    /// A call's argument, given by name or at `index`.
    pub fn argument(&self, index: usize, name: &str) -> Option<Self> {
        self.node.keyword(name).or_else(|| self.node.argument(index)).map(|node| self.at(node))
    }

    pub fn keyword(&self, name: &str) -> Option<Self> {
        self.node.keyword(name).map(|node| self.at(node))
    }
}

pub struct Evaluator<'a> {
    pub linker: &'a Linker<'a>,
    /// The files that may hold routes. Calls of a helper are looked for only in these.
    pub modules: Vec<&'a Module>,
    /// The first loop or function whose variable was needed but not known.
    open: Cell<Option<Node<'a>>>,
    callers: RefCell<FxHashMap<Node<'a>, Vec<Node<'a>>>>,
    lineages: RefCell<FxHashMap<Node<'a>, Rc<[Value<'a>]>>>,
    budget: Budget,
}

impl<'a> Evaluator<'a> {
    pub fn new(linker: &'a Linker<'a>, paths: &[String]) -> Self {
        Self {
            linker,
            modules: paths.iter().filter_map(|path| linker.module(path)).collect(),
            open: Cell::new(None),
            callers: RefCell::default(),
            lineages: RefCell::default(),
            budget: Budget::new(MAX_DEPTH, MAX_STEPS),
        }
    }

    /// Follows variables, imports and members to a literal, a definition or a call.
    pub fn reduce(&self, expr: &Expr<'a>) -> Expr<'a> {
        let expr = expr.at(expr.node.unwrapped());
        self.budget.step(|| Some(self.reduce(&self.next(&expr)?))).unwrap_or(expr)
    }

    /// Like `reduce`, and goes on into what the repository's own functions return.
    pub fn produce(&self, expr: &Expr<'a>) -> Expr<'a> {
        let expr = self.reduce(expr);
        self.budget.step(|| Some(self.produce(&self.entered(&expr)?))).unwrap_or(expr)
    }

    /// What a call of one of the repository's functions returns.
    fn entered(&self, call: &Expr<'a>) -> Option<Expr<'a>> {
        let function = self.reduce(&call.at(call.node.callee()?));
        let mut results = Some(function.node).filter(|node| node.is_function())?.results();
        results.retain(|result| !matches!(result.kind(), "none" | "null" | "undefined"));
        // An early return is taken for a short cut, such as a cache, unless a text is at stake.
        let node = results.pop()?;
        let is_text = || self.reduce(&function.at(node)).node.string().is_some();
        (results.is_empty() || !is_text())
            .then(|| Expr { node, case: function.case.with(function.node, call.clone()) })
    }

    /// The function or class that handles a request, inside any wrappers such as `login_required(view)`.
    pub fn handler(&self, expr: &Expr<'a>) -> Option<Node<'a>> {
        let expr = self.reduce(expr);
        if expr.node.is_function() || expr.node.is_class() {
            return Some(expr.node);
        }
        self.budget.step(|| match expr.node.method_call() {
            Some((wrapped, "as_view" | "bind")) => self.handler(&expr.at(wrapped)),
            _ => expr.node.arguments().filter_map(|argument| self.handler(&expr.at(argument))).last(),
        })
    }

    /// The dotted name of the library's function or class that `call` calls.
    pub fn library_call(&self, call: Node<'a>) -> Option<String> {
        self.linker.value(call.callee()?)?.library().map(str::to_owned)
    }

    fn next(&self, expr: &Expr<'a>) -> Option<Expr<'a>> {
        let node = expr.node;
        if let Some((object, name)) = node.member() {
            return match self.linker.symbol(node) {
                Some(symbol) => self.follow(symbol, &expr.case),
                None => self.member(&expr.at(object), name),
            };
        }
        match node.kind() {
            "this" => node.class().map(|class| expr.at(class)),
            "identifier" if node.text() == "self" => node.class().map(|class| expr.at(class)),
            "identifier" | "type_identifier" | "shorthand_property_identifier" => {
                self.follow(self.linker.symbol(node)?, &expr.case)
            }
            "assignment_expression" => Some(expr.at(node.field("right")?)),
            "subscript" | "subscript_expression" => {
                let key = node.child(1)?;
                self.member(&expr.at(node.child(0)?), &key.string().unwrap_or_else(|| key.text().to_owned()))
            }
            "call_expression" if node.callee()?.text() == "require" => {
                let module = self.linker.import(node.module, &node.argument(0)?.string()?)?;
                self.follow(Symbol::Module(module), &expr.case)
            }
            _ => None,
        }
    }

    pub fn follow(&self, symbol: Symbol<'a>, case: &Case<'a>) -> Option<Expr<'a>> {
        let at = |node| Some(Expr { node, case: case.clone() });
        match symbol {
            Symbol::Library(_) => None,
            Symbol::Expression(node) => at(node),
            Symbol::Module(module) if module.is_python() => at(module.root()),
            Symbol::Module(module) => {
                let exported = self.budget.step(|| self.follow(self.linker.export(module, "default")?, case));
                exported.or_else(|| at(module.root()))
            }
            Symbol::Binding(binding) => match &binding.bound {
                Bound::Definition(node) => at(*node),
                Bound::Value { value, .. } if value.string().is_some() && is_changed(&binding) => None,
                Bound::Value { value, path } => {
                    path.iter().try_fold(at(*value)?, |object, key| self.member(&object, key))
                }
                _ => self.variable(&binding, case),
            },
        }
    }
}

/// Whether a variable is assigned again, so that which text it holds depends on the run.
fn is_changed(binding: &Binding) -> bool {
    let name = binding.name;
    let is_assigned = |_: &str, after: &str| after.starts_with(" = ") || after.starts_with(" += ");
    let scope = name.function().or(name.class()).unwrap_or(name.module.root());
    scope.find_where(name.text(), is_assigned).any(|other| {
        other != name
            && other.field_name() == "left"
            && other.class() == name.class()
            && other.function() == name.function()
    })
}
