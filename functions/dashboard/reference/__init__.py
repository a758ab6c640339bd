"""The API reference at `/docs`, drawn from the OpenAPI document."""
