"""Text, reports, plots and diagrams. They show results, and compute none."""
