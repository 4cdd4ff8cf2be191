(for_statement) @loop
(for_in_clause) @loop
