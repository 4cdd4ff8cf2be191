[(internal_module) (module)] @finding
