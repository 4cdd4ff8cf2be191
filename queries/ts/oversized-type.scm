[(interface_body) (object_type)] @finding
