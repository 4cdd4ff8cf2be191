((attribute attribute: (identifier) @name) @finding (#eq? @name "query"))
