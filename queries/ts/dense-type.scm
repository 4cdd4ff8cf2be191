(type_alias_declaration) @finding
