((as_expression) @finding (#not-in-loose-zone? @finding))
