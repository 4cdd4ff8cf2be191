((call_expression function: (_) @name) @finding
 (#match? @name "(\\.now|^dayjs|^moment)$"))

((new_expression constructor: (identifier) @name) @finding
 (#eq? @name "Date"))
