((call function: (_) @name) @finding
 (#match? @name "(^|\\.)(get|post|put|patch|delete|head|options|request|stream|goto|urlopen|urlretrieve|Client|AsyncClient|ClientSession)$"))
