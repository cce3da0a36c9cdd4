"""Users' files in and out, the layouts of their tools, and the Arrow layer."""
