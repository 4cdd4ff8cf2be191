((call function: (identifier) @name) @finding
 (#eq? @name "print")
 (#resolves-to? @name "print")
 (#not-in-loose-zone? @name))
