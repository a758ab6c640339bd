"""One package a feature: its inputs, use cases and shapes."""
