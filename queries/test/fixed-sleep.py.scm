((call function: (_) @name) @finding
 (#match? @name "(^|\\.)(sleep|wait_for_timeout)$"))
