"""Organizations: the first level of tenancy."""
