(decorator) @decorator
((class_definition name: (identifier) @class) (#eq? @class "Config"))
(attribute) @method
