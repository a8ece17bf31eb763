"""Measurement reports: reading them, and finding the few that an xApp has asked for."""
