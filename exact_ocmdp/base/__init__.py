"""What every other part needs: errors, limits, exact numbers, files, tokens and graphs."""
