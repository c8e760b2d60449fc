"""What users hand in: a model, a strategy, and the question that is asked."""
