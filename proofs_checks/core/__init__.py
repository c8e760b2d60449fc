"""All that a plain claim rests on. Read it in this order: reading, model, bounds, infinity, claim."""
