"""The process: its threads, forks, signals, start-up and progress bars."""
