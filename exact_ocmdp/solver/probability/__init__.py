"""The probability that a run ends in a given way. Start with `scheme`."""
