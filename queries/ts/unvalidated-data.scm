((member_expression property: (property_identifier) @name) @finding (#any-of? @name "parse" "json"))
