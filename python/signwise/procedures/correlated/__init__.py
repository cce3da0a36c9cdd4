"""Methods for tests whose correlation is known. docs/correlation.md has their definitions."""
