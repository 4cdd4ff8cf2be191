((call_expression function: (member_expression property: (property_identifier) @name)) @finding
 (#any-of? @name "query" "mutation" "subscription"))
