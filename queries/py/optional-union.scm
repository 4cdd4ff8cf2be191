(subscript) @finding
(generic_type) @finding
(string) @string
