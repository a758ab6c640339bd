"""What a browser's forms need, beyond the use cases that they call."""
