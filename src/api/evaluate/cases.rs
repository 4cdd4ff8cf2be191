//! A statement in a loop or in a helper function runs once for each element or call.

use super::{Case, Evaluator, Expr};
use crate::syntax::{Binding, Bound, Node};

/// How many loops and calls may be open around one statement, and how often it is read in all.
const MAX_CHOICES: usize = 8;
const MAX_CASES: usize = 2000;

impl<'a> Evaluator<'a> {
    /// What `read` gives in each case that it turns out to depend on, in the order in which they run.
    pub fn each_case<T>(&self, expr: &Expr<'a>, read: impl Fn(&Expr<'a>) -> Vec<T>) -> Vec<T> {
        let (mut results, mut pending, mut tried) = (Vec::new(), vec![expr.clone()], 0);
        while let Some(expr) = pending.pop() {
            self.open.set(None);
            let result = read(&expr);
            tried += 1;
            let binder = self.open.take().filter(|_| expr.case.0.len() < MAX_CHOICES && tried < MAX_CASES);
            let cases = binder.map(|binder| self.cases_of(binder, &expr.case)).unwrap_or_default();
            if cases.is_empty() {
                results.extend(result);
            }
            pending.extend(cases.into_iter().rev().map(|case| Expr { node: expr.node, case }));
        }
        results
    }

    fn cases_of(&self, binder: Node<'a>, case: &Case<'a>) -> Vec<Case<'a>> {
        let Some(node) = looped_over(binder) else {
            let calls = self.callers(binder).into_iter();
            return calls.map(|node| case.with(binder, Expr { node, case: case.clone() })).collect();
        };
        self.open.set(None);
        let items = self.items(&Expr { node, case: case.clone() });
        // The list may itself be a parameter, or the element of an outer loop.
        match self.open.take().filter(|outer| *outer != binder && outer.contains(binder)) {
            Some(outer) => self.cases_of(outer, case),
            None => items.into_iter().map(|item| case.with(binder, item)).collect(),
        }
    }

    /// The value of a parameter or a loop variable in this case.
    pub(super) fn variable(&self, binding: &Binding<'a>, case: &Case<'a>) -> Option<Expr<'a>> {
        let (pattern, keys) = destructured(binding.name);
        let (binder, default) = match binding.bound {
            Bound::Parameter { function, default } => (function, default),
            _ => (
                pattern
                    .parent()
                    .filter(|it| it.kind().starts_with("for_") && pattern.field_name() == "left")?,
                None,
            ),
        };
        let Some(choice) = case.get(binder) else {
            self.open.set(self.open.get().or(Some(binder)));
            return None;
        };
        let value = if looped_over(binder).is_some() {
            let is_element = binder.parameters().next().is_none_or(|first| first.contains(pattern));
            is_element.then(|| choice.clone())?
        } else {
            let is_receiver = |parameter: &Node| matches!(parameter.text(), "self" | "cls");
            let index = binder.parameters().skip_while(is_receiver).position(|it| it.contains(pattern))?;
            let is_spread = choice.node.field("arguments")?.children().any(is_splat);
            choice
                .argument(index, binding.name.text())
                .or_else(|| default.filter(|_| !is_spread).map(Expr::from))?
        };
        keys.iter()
            .try_fold(Expr { case: case.and(&value.case), ..value }, |object, key| self.member(&object, key))
    }

    fn callers(&self, function: Node<'a>) -> Vec<Node<'a>> {
        if let Some(known) = self.callers.borrow().get(&function) {
            return known.clone();
        }
        let calls_with = |word: &str, likely: fn(&str, &str) -> bool| -> Vec<Node<'a>> {
            let words = self.modules.iter().flat_map(|module| module.root().find_where(word, likely));
            let calls = words.filter_map(|word| word.ancestor(&["call", "call_expression"]));
            calls
                .filter(|call| {
                    call.callee().is_some_and(|callee| self.reduce(&callee.into()).node == function)
                })
                .collect()
        };
        let mut calls = function
            .name()
            .map(|name| calls_with(name, |_, after| after.starts_with('(')))
            .unwrap_or_default();
        // An import may give it any name, and a default export has none of its own.
        if calls.is_empty() && function.function().is_none() {
            let is_passed =
                |before: &str, after: &str| before.ends_with('(') && after.starts_with([')', ',']);
            calls = ["app", "router", "server"].iter().flat_map(|word| calls_with(word, is_passed)).collect();
        }
        calls.dedup();
        self.callers.borrow_mut().insert(function, calls.clone());
        calls
    }
}

pub fn is_splat(node: Node) -> bool {
    matches!(node.kind(), "list_splat" | "dictionary_splat" | "spread_element")
}

/// The collection that a loop, or the callback of `forEach` or `map`, runs over.
fn looped_over(binder: Node<'_>) -> Option<Node<'_>> {
    if !binder.is_function() {
        return binder.field("right");
    }
    let (items, method) = binder.parent().filter(|list| list.is("arguments"))?.parent()?.method_call()?;
    matches!(method, "forEach" | "map").then_some(items)
}

/// The whole pattern that `name` is part of, and the keys and indexes that lead from it to the name.
fn destructured(name: Node<'_>) -> (Node<'_>, Vec<String>) {
    let (mut pattern, mut keys) = (name, Vec::new());
    while let Some(parent) = pattern.parent() {
        match parent.kind() {
            "object_pattern" if pattern == name => keys.push(name.text().to_owned()),
            "object_pattern" => {}
            "pair_pattern" => keys.extend(parent.field("key").map(|key| key.text().to_owned())),
            "array_pattern" | "pattern_list" | "tuple_pattern" | "list_pattern" => {
                keys.extend(
                    parent.children().position(|part| part == pattern).map(|index| index.to_string()),
                );
            }
            _ => break,
        }
        pattern = parent;
    }
    keys.reverse();
    (pattern, keys)
}
