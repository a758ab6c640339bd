"""What knows nothing of tenancy: time, ids, errors, settings, secrets, mail, telemetry and input types."""
