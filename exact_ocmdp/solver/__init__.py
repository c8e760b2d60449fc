"""The search for two bounds that lie close together. Nothing here is trusted: docs/method.md gives the outline."""
