((call function: (identifier) @name) @finding
 (#eq? @name "super")
 (#resolves-to? @name "super"))
