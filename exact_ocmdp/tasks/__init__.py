"""What the API offers. Each task puts a question to the solver and returns checked results."""
