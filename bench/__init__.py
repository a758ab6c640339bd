"""`make bench`: the handlers beside a baseline. Nothing passes or fails. See docs/internals/performance.md."""
