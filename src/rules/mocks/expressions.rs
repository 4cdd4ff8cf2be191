//! Evaluates expressions.

use super::mock::{MAX_DOUBT, RETURN_VALUE};
use super::run::Run;
use super::values::{Id, Value};
use crate::syntax::Node;

/// How many items of a collection a loop or a comprehension is run for.
pub const MAX_ROUNDS: usize = 3;

impl<'a> Run<'a> {
    pub fn evaluate(&mut self, node: Node<'a>, scope: Id) -> Value<'a> {
        if self.is_halted() {
            return Value::Unknown;
        }
        match node.kind() {
            "identifier" => self.name(node, scope),
            "none" => Value::None,
            "true" | "false" => Value::Bool(node.is("true")),
            "integer" => node.text().replace('_', "").parse().map_or(Value::Data, Value::Int),
            "float" => node.text().parse().map_or(Value::Data, Value::Float),
            "yield" => {
                let value = self.part(node.child(0).filter(|_| !node.has_token("from")), scope);
                self.yielded.push((self.doubt, value));
                Value::Unknown
            }
            "string" | "concatenated_string" => self.string(node, scope),
            "attribute" => node.member().map_or(Value::Unknown, |(owner, name)| {
                let owner = self.evaluate(owner, scope);
                self.member(&owner, name)
            }),
            "call" => self.evaluate_call(node, scope),
            "await" => {
                let value = self.part(node.child(0), scope);
                self.wait_for(value, node)
            }
            "parenthesized_expression" => self.part(node.child(0), scope),
            "lambda" => Value::Function { node, scope, receiver: None },
            "list" | "tuple" | "set" | "expression_list" => {
                let arguments = self.arguments(node.children(), scope);
                self.list((!arguments.is_open).then_some(arguments.positional))
            }
            "dictionary" => {
                let mut entry = |pair: Node<'a>| {
                    Some((self.evaluate(pair.field("key")?, scope), self.part(pair.field("value"), scope)))
                };
                let entries = node.children().map(&mut entry).collect();
                self.dict(entries)
            }
            "list_comprehension"
            | "set_comprehension"
            | "generator_expression"
            | "dictionary_comprehension" => self.comprehension(node, scope),
            "subscript" => match (self.part(node.child(0), scope), self.part(node.child(1), scope)) {
                (class @ Value::Class(_), _) => class,
                (collection, key) => self.item(&collection, &key).unwrap_or_default(),
            },
            "assignment" | "named_expression" => self.assignment(node, scope),
            "augmented_assignment" => {
                self.part(node.field("right"), scope);
                node.child(0).into_iter().for_each(|target| self.assign(target, Value::Unknown, scope));
                Value::Unknown
            }
            "not_operator" => self.condition(node.child(0), scope).map(|truth| !truth).into(),
            "boolean_operator" => self.boolean(node, scope),
            "comparison_operator" => self.comparison(node, scope).into(),
            "conditional_expression" => match self.condition(node.child(1), scope) {
                Some(truth) => self.part(node.child(if truth { 0 } else { 2 }), scope),
                None => {
                    Value::any_of([0, 2].map(|side| self.perhaps(node.child(1), node.child(side), scope)))
                }
            },
            "binary_operator" | "unary_operator" => self.arithmetic(node, scope),
            _ => {
                node.children().for_each(|child| _ = self.evaluate(child, scope));
                Value::Unknown
            }
        }
    }

    pub fn part(&mut self, node: Option<Node<'a>>, scope: Id) -> Value<'a> {
        node.map_or(Value::Unknown, |node| self.evaluate(node, scope))
    }

    pub fn condition(&mut self, node: Option<Node<'a>>, scope: Id) -> Option<bool> {
        let value = self.part(node, scope);
        self.truth(&value)
    }

    /// Evaluates what runs only if the unknown `condition` allows.
    fn perhaps(&mut self, condition: Option<Node<'a>>, node: Option<Node<'a>>, scope: Id) -> Value<'a> {
        let before = (self.doubt, self.raised);
        self.doubt += doubt_of(condition);
        let value = self.part(node, scope);
        (self.doubt, self.raised) = before;
        value
    }

    fn string(&mut self, node: Node<'a>, scope: Id) -> Value<'a> {
        if !node.is_interpolated() {
            return node.string().map_or(Value::Data, |text| Value::Text(text.into()));
        }
        let parts: Vec<_> = (node.children())
            .map(|part| match part.kind() {
                "string_start" | "string_end" => Some("".into()),
                "string_content" => Some(part.text().into()),
                "interpolation" => self.part(part.child(0), scope).text(),
                _ => self.evaluate(part, scope).text(),
            })
            .collect();
        let parts: Option<Vec<_>> = parts.into_iter().collect();
        parts
            .map(|parts| parts.concat())
            .filter(|text| text.len() < 500)
            .map_or(Value::Data, |text| Value::Text(text.into()))
    }

    fn arithmetic(&mut self, node: Node<'a>, scope: Id) -> Value<'a> {
        let operands: Vec<Value> =
            node.children().map(|operand| self.evaluate(operand, scope).plain().clone()).collect();
        let number = match (node.field("operator").map_or("", Node::text), &operands[..]) {
            ("-", [Value::Int(a)]) => a.checked_neg(),
            ("+", [Value::Int(a), Value::Int(b)]) => a.checked_add(*b),
            ("-", [Value::Int(a), Value::Int(b)]) => a.checked_sub(*b),
            ("*", [Value::Int(a), Value::Int(b)]) => a.checked_mul(*b),
            ("+", [Value::Text(a), Value::Text(b)]) if a.len() < 500 => {
                return Value::Text(format!("{a}{b}").into());
            }
            _ => None,
        };
        number.map_or(Value::Data, Value::Int)
    }

    fn boolean(&mut self, node: Node<'a>, scope: Id) -> Value<'a> {
        let settles = node.has_token("or");
        let left = self.part(node.child(0), scope);
        match self.truth(&left) {
            Some(truth) if truth == settles => left,
            Some(_) => self.part(node.child(1), scope),
            None => match self.perhaps(node.child(0), node.child(1), scope) {
                // `unknown and False` is false either way.
                right if !settles && self.truth(&right) == Some(false) => Value::Bool(false),
                _ => Value::Unknown,
            },
        }
    }

    fn comparison(&mut self, node: Node<'a>, scope: Id) -> Option<bool> {
        let operands: Vec<Value> =
            node.children().map(|operand| self.evaluate(operand, scope).plain().clone()).collect();
        let [left, right] = &operands[..] else { return None };
        let order = || left.number()?.partial_cmp(&right.number()?);
        let contains = || {
            if let (Value::Text(part), Value::Text(text)) = (left, right) {
                return Some(text.contains(&**part));
            }
            let answers: Vec<_> = self.items(right)?.iter().map(|item| self.equals(left, item)).collect();
            if answers.contains(&Some(true)) {
                Some(true)
            } else {
                (!answers.contains(&None)).then_some(false)
            }
        };
        match node.field("operators")?.kind() {
            "==" | "is" => self.equals(left, right),
            "!=" | "is not" => self.equals(left, right).map(|equal| !equal),
            "in" => contains(),
            "not in" => contains().map(|found| !found),
            "<" => order().map(|order| order.is_lt()),
            "<=" => order().map(|order| order.is_le()),
            ">" => order().map(|order| order.is_gt()),
            ">=" => order().map(|order| order.is_ge()),
            _ => None,
        }
    }

    pub fn equals(&self, left: &Value<'a>, right: &Value<'a>) -> Option<bool> {
        let is_vague = |value: &Value| matches!(value, Value::Unknown | Value::Library(_));
        match (left.plain(), right.plain()) {
            (a, b) if is_vague(a) || is_vague(b) => None,
            (a, b) if a.is_literal() && b.is_literal() => Some(a == b),
            (a @ (Value::None | Value::Mock(_)), b) | (b, a @ (Value::None | Value::Mock(_))) => Some(a == b),
            (a @ (Value::Class(_) | Value::Object(..)), b) if a == b => Some(true),
            _ => None,
        }
    }

    fn comprehension(&mut self, node: Node<'a>, outer: Id) -> Value<'a> {
        let Some(clause) = node.child_of_kind("for_in_clause") else { return Value::Unknown };
        let scope = self.allocate();
        self.outer.insert(scope, outer);
        let items = self.iterate(clause, scope);
        let filters: Vec<Node> = node.children().skip(2).collect();
        let mut is_exact = items.as_ref().is_some_and(|items| items.len() <= MAX_ROUNDS);
        let doubt = self.doubt;
        let mut results = Vec::new();
        for item in items.clone().unwrap_or(vec![Value::Unknown]).into_iter().take(MAX_ROUNDS) {
            clause.field("left").into_iter().for_each(|target| self.assign(target, item.clone(), scope));
            let mut passes =
                |filter: &Node<'a>| self.condition(filter.child(0).filter(|_| filter.is("if_clause")), scope);
            let answers: Vec<_> = filters.iter().map(&mut passes).collect();
            if answers.contains(&Some(false)) {
                continue;
            }
            let is_sure = items.is_some() && !answers.contains(&None);
            is_exact &= is_sure;
            self.doubt = doubt + if is_sure { 0 } else { doubt_of(filters.last().copied()) };
            results.push(self.part(node.body(), scope));
        }
        self.doubt = doubt;
        if node.is("dictionary_comprehension") {
            self.dict(None)
        } else {
            self.list(is_exact.then_some(results))
        }
    }

    /// The items that a `for` statement or clause goes through.
    pub fn iterate(&mut self, node: Node<'a>, scope: Id) -> Option<Vec<Value<'a>>> {
        let source = node.field("right")?;
        let value = self.evaluate(source, scope);
        if node.is_async() {
            self.require(&value, "__aiter__", source);
        }
        let Value::Mock(id) = *value.plain() else { return self.items(&value) };
        let Value::Mock(method) = self.slot(id, if node.is_async() { "__aiter__" } else { "__iter__" })?
        else {
            return None;
        };
        self.items(&self.slot(method, RETURN_VALUE)?)
    }

    fn assignment(&mut self, node: Node<'a>, scope: Id) -> Value<'a> {
        let Some(source) = node.field("right").or(node.field("value")) else { return Value::Unknown };
        let value = self.evaluate(source, scope);
        if let Some(target) = node.child(0).filter(|_| !self.is_halted()) {
            self.assign(target, value.clone(), scope);
        }
        value
    }

    pub fn assign(&mut self, target: Node<'a>, value: Value<'a>, scope: Id) {
        match (target.kind(), target.member()) {
            ("identifier", _) => self.store(scope, target.text(), value),
            (_, Some((owner, name))) => {
                let owner = self.evaluate(owner, scope);
                self.set_member(&owner, name, value);
            }
            ("subscript", _) => {
                match (self.part(target.child(0), scope), self.part(target.child(1), scope)) {
                    (Value::List(id), _) => self.set_entries(id, None),
                    (collection, key) => self.add_entry(&collection, key, value),
                }
            }
            ("as_pattern_target" | "parenthesized_expression", _) => {
                target.children().for_each(|inner| self.assign(inner, value.clone(), scope));
            }
            _ => {
                let items = self.items(&value).filter(|items| items.len() == target.children().count());
                for (index, part) in target.children().enumerate() {
                    self.assign(
                        part,
                        items.as_ref().map_or(Value::Unknown, |items| items[index].clone()),
                        scope,
                    );
                }
            }
        }
    }
}

/// How much an unknown condition weighs. One that asks whether to await rules a finding out.
pub fn doubt_of(condition: Option<Node>) -> u32 {
    let text = condition.map_or("", Node::text).to_ascii_lowercase().replace("await ", "");
    if ["await", "coro", "sync"].iter().any(|word| text.contains(word)) { MAX_DOUBT + 1 } else { 1 }
}
