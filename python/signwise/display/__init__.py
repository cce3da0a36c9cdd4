"""What the views show of each test: its name, its effect, its place and its numbers as text."""
