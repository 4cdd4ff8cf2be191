(identifier) @name
(string) @string
