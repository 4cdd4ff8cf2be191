((predefined_type) @finding (#eq? @finding "any"))
