"""Sections that may be null. Each adds statements, and a certificate without it does not depend on its code."""
