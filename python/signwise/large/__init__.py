"""Tables larger than memory, or than one machine: two passes over their pieces."""
