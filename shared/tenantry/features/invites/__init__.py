"""Invites to an org or to one project."""
