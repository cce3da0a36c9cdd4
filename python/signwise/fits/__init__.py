"""Fitted models and test results as tables."""
