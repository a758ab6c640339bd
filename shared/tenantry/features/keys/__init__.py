"""API keys: org keys, project keys and each project's primary key are one kind of thing."""
