"""The `signwise` command."""
