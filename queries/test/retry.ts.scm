((pair key: (property_identifier) @key) @finding
 (#any-of? @key "retry" "retries"))

((call_expression function: (member_expression) @name) @finding
 (#any-of? @name "jest.retryTimes" "this.retries"))
