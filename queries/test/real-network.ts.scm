((call_expression function: (_) @name) @finding
 (#match? @name "(^|\\.)(get|post|put|patch|delete|head|options|request|goto|visit|fetch|axios|got|ky|create)$"))
