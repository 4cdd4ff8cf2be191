(attribute) @finding
