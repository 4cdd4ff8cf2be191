((class_definition) @class (#not-in-path? @class "*migrations/*"))
