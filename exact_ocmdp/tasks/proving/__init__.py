"""A certificate as a theorem in Coq."""
