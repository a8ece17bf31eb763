"""The southbound protocol: its generated messages (`v1`), and the clients for agents."""

from controller.e2.agent import Agent
from controller.e2.blocking import BlockingAgent
from controller.e2.credentials import Credentials
from controller.e2.obliging import Moved
from controller.e2.simple import SimpleAgent

__all__ = ["Agent", "BlockingAgent", "Credentials", "Moved", "SimpleAgent"]
