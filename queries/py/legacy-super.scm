((call function: (identifier) @name arguments: (argument_list (_) (_))) @finding (#resolves-to? @name "super"))
