"""The product file: the team's brand, plans and permissions."""
