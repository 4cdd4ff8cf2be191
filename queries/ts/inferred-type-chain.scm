((type_identifier) @finding
 (#match? @finding "^(Awaited$|inferRouter|inferProcedure|RouterInput|RouterOutput)"))
