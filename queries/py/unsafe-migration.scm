((call function: (attribute attribute: (identifier) @name)) @finding (#eq? @name "add_column"))
