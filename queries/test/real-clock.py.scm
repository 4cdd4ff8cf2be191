((call function: (_) @name) @finding
 (#match? @name "(^|\\.)(now|utcnow|today|time|monotonic|perf_counter)$"))
