((decorator (attribute) @finding)
 (#resolves-to? @finding "pytest.mark.only"))
