((import_from_statement module_name: (_) @module (wildcard_import)) @finding
 (#not-in-path? @finding "*__init__.py" "*.pyi"))
