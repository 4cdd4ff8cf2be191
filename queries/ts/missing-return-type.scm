[
  (function_declaration !return_type)
  (generator_function_declaration !return_type)
  (function_expression !return_type)
  (arrow_function !return_type)
] @finding
