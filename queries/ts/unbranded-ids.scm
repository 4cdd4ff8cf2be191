(formal_parameters) @finding
