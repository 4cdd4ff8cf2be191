((function_definition name: (identifier) @finding)
 (#any-of? @finding "setUp" "tearDown" "asyncSetUp" "asyncTearDown" "setUpClass" "tearDownClass"))
