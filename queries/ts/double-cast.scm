[(as_expression) (type_assertion)] @finding
