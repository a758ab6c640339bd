"""Removing the rows of a deleted project, org or user. No rule depends on it having run."""
