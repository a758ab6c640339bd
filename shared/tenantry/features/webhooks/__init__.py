"""Events as signed POSTs to the team's own backend, following Standard Webhooks."""
