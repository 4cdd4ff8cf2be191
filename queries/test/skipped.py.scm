((call function: (_) @name) @finding
 (#match? @name "(^|\\.)(skip|skipTest)$"))

((attribute attribute: (identifier) @name) @finding
 (#eq? @name "skip"))

((decorator (identifier) @finding)
 (#eq? @finding "skip"))
