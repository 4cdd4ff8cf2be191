((call_expression function: (_) @name) @finding
 (#match? @name "^([\\w$.]+\\.only\\b|fit\\b|fdescribe\\b)"))
