"""The record of every change: written with it, listed, and published as an event."""
