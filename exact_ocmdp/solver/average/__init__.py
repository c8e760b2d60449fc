"""Long-run averages. Start with `scheme`."""
