"""How much a project, a key or an org has been used."""
