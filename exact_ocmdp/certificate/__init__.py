"""Writing certificates, and results, which read only what the checker returned."""
