"""The southbound protocol: its generated messages (`v1`), and the client for agents."""

from controller.e2.agent import Agent

__all__ = ["Agent"]
