((member_expression object: (identifier) @process property: (property_identifier) @name) @finding
 (#eq? @process "process")
 (#any-of? @name "env" "chdir"))
