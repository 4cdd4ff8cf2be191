(non_null_expression) @finding
