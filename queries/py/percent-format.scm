(binary_operator operator: "%") @finding
