; The check picks out the set-up functions and the fixtures that outlive a test.
(function_definition) @finding
