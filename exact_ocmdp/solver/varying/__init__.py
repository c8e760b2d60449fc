"""Models whose numbers keep changing with the counter, for every kind of question. Start with `scheme`."""
