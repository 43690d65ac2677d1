"""Generalized linear models, written to be read."""
