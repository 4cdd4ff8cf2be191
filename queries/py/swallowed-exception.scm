(except_clause) @finding
