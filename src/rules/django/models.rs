//! Django's models, their fields and the models that their relations lead to.

use crate::link::{Linker, Value};
use crate::rules::py::names::{argument, calls_named, last_name, leaf, own_lineage, owner};
use crate::syntax::{Module, Node};

/// Bases that add no `__str__` and no manager.
pub const PLAIN_BASES: &[&str] = &[
    "django.*.Model",
    "django_extensions*.TimeStampedModel",
    "model_utils*.TimeStampedModel",
    "model_utils*.UUIDModel",
    "modelcluster*.ClusterableModel",
];
const OTHER_BASES: &[&str] = &[
    "django.contrib.auth*.Abstract*User",
    "mptt*.MPTTModel",
    "polymorphic*.PolymorphicModel",
    "treebeard*_Node",
    "wagtail*.Page",
];
pub const RELATION_FIELDS: &[&str] = &["ForeignKey", "OneToOneField", "ManyToManyField"];

/// How many rows a relation leads to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arity {
    One,
    /// One row of any model, which only a prefetch can load.
    Generic,
    Many,
}

pub struct Relation<'a> {
    pub arity: Arity,
    /// The call that declares it, on either of the two models.
    pub field: Node<'a>,
    pub target: Option<Node<'a>>,
    /// For the reverse side of a foreign key, the field that leads back.
    pub back: Option<&'a str>,
}

pub fn is_model<'a>(linker: &'a Linker<'a>, class: Node<'a>) -> bool {
    linker.lineage(class).iter().any(|base| base.is(PLAIN_BASES) || base.is(OTHER_BASES))
}

/// The model that an expression names.
pub fn model_named<'a>(linker: &'a Linker<'a>, node: Node<'a>) -> Option<Node<'a>> {
    match linker.value(node)? {
        Value::Class(class) if is_model(linker, class) => Some(class),
        _ => None,
    }
}

/// What a class's own `class Meta` gives to `option`.
pub fn meta<'a>(class: Node<'a>, option: &str) -> Option<Node<'a>> {
    class.declared("Meta")?.name.parent().filter(|meta| meta.is_class())?.declared(option)?.value()
}

/// The names and calls of the `name = Something(…)` statements in a class's own body.
pub fn declarations(class: Node<'_>) -> impl Iterator<Item = (&str, Node<'_>)> {
    class.body().into_iter().flat_map(Node::children).filter_map(|statement| {
        let assignment = statement.child(0).filter(|node| node.is("assignment"))?;
        Some((assignment.field("left")?.text(), assignment.field("right").filter(|value| value.is_call())?))
    })
}

/// The last name of the library's class that `call` makes an instance of, through the repository's subclasses.
pub fn field_class<'a>(linker: &'a Linker<'a>, call: Node<'a>) -> Option<String> {
    let bases = match linker.value(call.callee()?)? {
        Value::Class(class) => linker.lineage(class),
        value => vec![value],
    };
    let mut names = bases.iter().filter_map(Value::library).map(leaf);
    names
        .find(|name| name.ends_with("Field") || name.ends_with("Key") || name.ends_with("Relation"))
        .map(str::to_owned)
}

/// The relation that instances of `model` have under `name`. A reverse one is found only in the model's own file.
pub fn relation<'a>(linker: &'a Linker<'a>, model: Node<'a>, name: &str) -> Option<Relation<'a>> {
    let Some(binding) = own_lineage(linker, model).into_iter().find_map(|class| class.declared(name)) else {
        return reverse_relation(linker, model, name);
    };
    let field = binding.value()?;
    let arity = match field_class(linker, field)?.as_str() {
        "GenericForeignKey" => Arity::Generic,
        class if class.ends_with("ManyToManyField") || class == "GenericRelation" => Arity::Many,
        class
            if class.ends_with("ForeignKey")
                || class.ends_with("OneToOneField")
                || class == "ParentalKey" =>
        {
            Arity::One
        }
        _ => return None,
    };
    Some(Relation {
        arity,
        field,
        target: target(linker, field).filter(|_| arity != Arity::Generic),
        back: None,
    })
}

fn reverse_relation<'a>(linker: &'a Linker<'a>, model: Node<'a>, name: &str) -> Option<Relation<'a>> {
    let root = model.module.root();
    let may_declare = name.ends_with("_set")
        || root.mentions(name)
        || root.text().to_lowercase().contains(&format!("class {name}("));
    let mut fields =
        RELATION_FIELDS.iter().filter(|_| may_declare).flat_map(|class| calls_named(root, class));
    fields.find_map(|field| {
        let (source, class) = (owner(field)?, last_name(field.callee()?)?);
        let suffix = if class == "OneToOneField" { "" } else { "_set" };
        let default = || Some(format!("{}{suffix}", source.name()?.to_lowercase()));
        let accessor = field.keyword("related_name").map_or_else(default, Node::string)?;
        (accessor == name && target(linker, field) == Some(model)).then(|| Relation {
            arity: if suffix.is_empty() { Arity::One } else { Arity::Many },
            field,
            target: Some(source),
            back: field.parent().and_then(|assignment| assignment.field("left")).map(Node::text),
        })
    })
}

/// The model that a relation field points at, be it named as a class, `"self"`, `"Model"` or `"app.Model"`.
fn target<'a>(linker: &'a Linker<'a>, field: Node<'a>) -> Option<Node<'a>> {
    let named = argument(field, 0, "to")?;
    let Some(label) = named.string() else { return model_named(linker, named) };
    let (app, name) = label.rsplit_once('.').unwrap_or(("", &label));
    if name == "self" {
        return owner(field);
    }
    let class_in = |module: &'a Module| match linker.symbol_value(linker.export(module, name)?)? {
        Value::Class(class) => Some(class),
        _ => None,
    };
    let own_app = app_folder(&field.module.path);
    let (project, own_label) = own_app
        .rsplit_once('/')
        .map_or(("", own_app), |(_, label)| (&own_app[..own_app.len() - label.len()], label));
    let folder = format!("{project}{}", if app.is_empty() { own_label } else { app });
    let in_own_file = (app.is_empty() || app == own_label).then(|| class_in(field.module)).flatten();
    in_own_file.or_else(|| models_module(linker, &folder).and_then(class_in))
}

/// The folder of the app that a file of models, views or serializers belongs to.
pub fn app_folder(path: &str) -> &str {
    let nested = ["/models/", "/api/", "/serializers/"].iter().find_map(|folder| path.rsplit_once(folder));
    nested.or_else(|| path.rsplit_once('/')).map_or("", |(app, _)| app)
}

pub fn models_module<'a>(linker: &'a Linker<'a>, app: &str) -> Option<&'a Module> {
    ["models.py", "models/__init__.py"]
        .iter()
        .find_map(|file| linker.module(format!("{app}/{file}").trim_start_matches('/')))
}
