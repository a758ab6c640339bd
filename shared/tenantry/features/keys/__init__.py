"""API keys: org keys, pinned keys and each project's primary key are one kind of thing."""
