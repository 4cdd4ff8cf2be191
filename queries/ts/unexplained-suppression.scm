(comment) @finding
