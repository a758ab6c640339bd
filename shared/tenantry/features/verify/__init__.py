"""Whose credential is this, and for which project? The hot path, so it imports nothing that is only for people."""
