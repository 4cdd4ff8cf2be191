//! The shapes that Python and TypeScript share: calls, members, functions, classes and strings.

use super::Node;

impl<'a> Node<'a> {
    pub fn is_function(self) -> bool {
        self.is_named()
            && matches!(
                self.kind(),
                "function_definition"
                    | "lambda"
                    | "function_declaration"
                    | "function_expression"
                    | "generator_function"
                    | "generator_function_declaration"
                    | "arrow_function"
                    | "method_definition"
            )
    }

    pub fn is_class(self) -> bool {
        self.is_named()
            && matches!(
                self.kind(),
                "class_definition" | "class_declaration" | "abstract_class_declaration" | "class"
            )
    }

    /// Whether its children are statements or class members.
    pub fn is_block(self) -> bool {
        matches!(self.kind(), "block" | "statement_block" | "class_body") || self.is_root()
    }

    pub fn is_root(self) -> bool {
        self.is(if self.module.is_python() { "module" } else { "program" })
    }

    pub fn is_call(self) -> bool {
        matches!(self.kind(), "call" | "call_expression" | "new_expression")
    }

    pub fn is_async(self) -> bool {
        self.has_token("async")
    }

    /// The nearest function around it.
    pub fn function(self) -> Option<Self> {
        self.ancestors().find(|node| node.is_function())
    }

    /// The nearest class around it.
    pub fn class(self) -> Option<Self> {
        self.ancestors().find(|node| node.is_class())
    }

    /// The statement or class member that it is, or is part of.
    pub fn statement(self) -> Self {
        let mut node = self;
        while let Some(parent) = node.parent().filter(|parent| !parent.is_block()) {
            node = parent;
        }
        node
    }

    pub fn body(self) -> Option<Self> {
        self.field("body")
    }

    /// The name of a definition, or of the variable or property that an anonymous one is given to.
    pub fn name(self) -> Option<&'a str> {
        let given = || {
            let parent = self.parent().filter(|_| self.field_name() == "value")?;
            parent.field("name").or_else(|| parent.field("key")).filter(|name| name.child(0).is_none())
        };
        self.field("name").or_else(given).map(Self::text)
    }

    pub fn parameters(self) -> impl Iterator<Item = Self> {
        let list = self.field("parameters").into_iter().flat_map(Self::children);
        list.chain(self.field("parameter")).filter(|node| !node.kind().ends_with("_separator"))
    }

    /// The expressions after the `@` of each decorator of a function, class or field.
    pub fn decorators(self) -> Vec<Self> {
        let own = |node: Self| node.children().filter(|child| child.is("decorator"));
        let mut decorators: Vec<Self> = match self.parent() {
            Some(parent) if matches!(parent.kind(), "decorated_definition" | "export_statement") => {
                own(parent).collect()
            }
            Some(parent) if parent.is("class_body") => {
                // The decorators of a TypeScript method are its earlier siblings.
                let mut run: Vec<Self> = Vec::new();
                for sibling in parent.children().take_while(|sibling| *sibling != self) {
                    if sibling.is("decorator") { run.push(sibling) } else { run.clear() }
                }
                run
            }
            _ => Vec::new(),
        };
        decorators.extend(own(self));
        decorators.into_iter().filter_map(|decorator| decorator.child(0)).collect()
    }

    /// The expressions that a function returns or yields, in order.
    pub fn results(self) -> Vec<Self> {
        let Some(body) = self.body() else { return Vec::new() };
        if !body.is_block() {
            return vec![body];
        }
        let keywords =
            body.find("return").chain(body.find("yield")).filter(|word| word.function() == Some(self));
        let mut results: Vec<Self> =
            keywords.filter(|word| !word.is_named()).filter_map(|word| word.parent()?.child(0)).collect();
        results.sort_by_key(|result| result.start());
        results
    }

    /// The expression inside any parentheses, `await`, `!`, `as` and `satisfies`.
    pub fn unwrapped(self) -> Self {
        let inner = match self.kind() {
            "parenthesized_expression"
            | "await"
            | "await_expression"
            | "non_null_expression"
            | "as_expression"
            | "satisfies_expression" => self.child(0),
            "type_assertion" => self.child(1),
            _ => None,
        };
        inner.map_or(self, Self::unwrapped)
    }

    /// What a call or `new` calls, unwrapped. (The grammar puts the `await` of `await f<T>()` there.)
    pub fn callee(self) -> Option<Self> {
        self.field("function").or_else(|| self.field("constructor")).map(Self::unwrapped)
    }

    /// The positional arguments of a call.
    pub fn arguments(self) -> impl Iterator<Item = Self> {
        let list = self.field("arguments");
        let is_list = |node: &Self| matches!(node.kind(), "argument_list" | "arguments");
        let listed = list.filter(is_list).into_iter().flat_map(Self::children);
        listed
            .filter(|argument| !matches!(argument.kind(), "keyword_argument" | "dictionary_splat"))
            .chain(list.filter(|node| !is_list(node)))
    }

    pub fn argument(self, index: usize) -> Option<Self> {
        self.arguments().nth(index)
    }

    /// The value of a Python call's keyword argument.
    pub fn keyword(self, name: &str) -> Option<Self> {
        let mut arguments = self.field("arguments")?.children();
        arguments
            .find(|argument| argument.is("keyword_argument") && argument.name() == Some(name))?
            .field("value")
    }

    /// The value under `key` in an object or dict literal: the name for a shorthand, the method for a method.
    pub fn property(self, key: &str) -> Option<Self> {
        self.children().find_map(|entry| match entry.kind() {
            "pair" => {
                let name = entry.field("key")?;
                let name =
                    name.string().or_else(|| (!self.module.is_python()).then(|| name.text().to_owned()))?;
                entry.field("value").filter(|_| name == key)
            }
            "shorthand_property_identifier" => Some(entry).filter(|_| entry.text() == key),
            "method_definition" => Some(entry).filter(|_| entry.name() == Some(key)),
            _ => None,
        })
    }

    /// The two halves of `object.name`.
    pub fn member(self) -> Option<(Self, &'a str)> {
        let (object, name) = match self.kind() {
            "attribute" => (self.field("object")?, self.field("attribute")?),
            "member_expression" => (self.field("object")?, self.field("property")?),
            "nested_type_identifier" | "nested_identifier" | "member_type" => {
                (self.child(0)?, self.child(1)?)
            }
            _ => return None,
        };
        // The Python grammar reads `[*a.b()]` as a call of `(*a).b`.
        let object = if object.is("list_splat") { object.child(0)? } else { object };
        Some((object, name.text()))
    }

    /// The receiver and the name of a call such as `receiver.name(…)`.
    pub fn method_call(self) -> Option<(Self, &'a str)> {
        self.callee()?.member()
    }

    /// The text of a string literal, escapes and interpolations as written.
    pub fn string(self) -> Option<String> {
        match self.kind() {
            "concatenated_string" => self.children().map(Self::string).collect(),
            "string" if self.module.is_python() => {
                let (open, close) = (self.child_of_kind("string_start")?, self.child_of_kind("string_end")?);
                self.module.text.get(open.end()..close.start()).map(str::to_owned)
            }
            "string" | "template_string" if self.is_named() => {
                self.text().get(1..self.text().len().checked_sub(1)?).map(str::to_owned)
            }
            _ => None,
        }
    }

    /// Whether it is an f-string or template with something to fill in.
    pub fn is_interpolated(self) -> bool {
        self.children().any(|part| {
            matches!(part.kind(), "interpolation" | "template_substitution")
                || (part.is("string") && part.is_interpolated())
        })
    }
}
