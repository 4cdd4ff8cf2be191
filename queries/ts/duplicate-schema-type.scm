[(interface_declaration) (type_alias_declaration)] @finding
