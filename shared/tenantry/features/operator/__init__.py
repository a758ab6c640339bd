"""The team's own work on the whole stage: root keys, and every org and user."""
