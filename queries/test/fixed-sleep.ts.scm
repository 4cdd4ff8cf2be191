((call_expression function: (_) @name) @finding
 (#match? @name "(^|\\.)(setTimeout|setTimeoutPromise|waitForTimeout|sleep|delay|wait|pause)$"))
