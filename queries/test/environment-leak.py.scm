((attribute attribute: (identifier) @name) @finding
 (#any-of? @name "environ" "chdir" "putenv" "unsetenv"))

; Imported by name.
((identifier) @finding
 (#any-of? @finding "environ" "chdir" "putenv" "unsetenv"))
