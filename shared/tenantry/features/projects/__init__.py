"""Projects: the second level of tenancy, inside an org."""
