"""Figures, with matplotlib (the extra "plot"). Each takes `ax` and returns it."""

from signwise.plot.figures import families, forest, manhattan, qq, simulation, steps, volcano

__all__ = ["families", "forest", "manhattan", "qq", "simulation", "steps", "volcano"]
