"""Folding the unbounded counter into a finite table with a periodic tail."""
