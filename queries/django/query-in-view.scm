((attribute object: (_) @rows attribute: (identifier) @name) (#any-of? @name "annotate" "exclude" "filter"))
