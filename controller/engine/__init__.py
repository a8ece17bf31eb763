"""The controller's core. Each folder has one job, and `engine.py` puts them together."""
