"""Signing in with the team's own OIDC provider or GitHub OAuth app."""
