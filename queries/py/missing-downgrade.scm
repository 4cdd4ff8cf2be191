((function_definition name: (identifier) @finding) (#match? @finding "^downgrade"))
