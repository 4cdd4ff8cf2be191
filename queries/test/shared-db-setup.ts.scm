((call_expression function: (_) @hook) @finding
 (#match? @hook "^([\\w$]+\\.)?(beforeAll|before|suiteSetup)$"))
