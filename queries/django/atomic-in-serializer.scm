([(call function: (_) @finding) (decorator (_) @finding)]
 (#resolves-to? @finding "django.db.transaction.atomic")
 (#inherits? @finding "rest_framework*Serializer"))
