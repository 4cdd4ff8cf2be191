(default_parameter) @parameter
(typed_default_parameter) @parameter
