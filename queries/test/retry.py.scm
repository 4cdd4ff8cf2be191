((call function: (_) @name) @finding
 (#match? @name "(^|\\.)(flaky|retry)$"))

((attribute attribute: (identifier) @name) @finding
 (#eq? @name "flaky"))

((decorator (identifier) @finding)
 (#any-of? @finding "flaky" "retry"))
