((call_expression function: (_) @name) @finding
 (#match? @name "^([\\w$.]+\\.(skip|fixme)\\b|x(it|test|describe|context)\\b)"))
