"""People: signing up, in and out, and leaving."""
