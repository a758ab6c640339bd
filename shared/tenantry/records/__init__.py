"""One module for each stored thing: its dataclass, its kind and its queries."""
