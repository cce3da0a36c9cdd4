"""Figures, with matplotlib (the extra "plot"). Each takes `ax` and returns it."""

from signwise.plot.figures import families, manhattan, simulation, steps, volcano

__all__ = ["families", "manhattan", "simulation", "steps", "volcano"]
