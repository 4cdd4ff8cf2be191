(conditional_type) @finding
