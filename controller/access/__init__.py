"""Tokens and roles: the one place that decides who may see or change what."""
