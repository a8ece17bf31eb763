"""What controllers that share a network say to each other, over NATS."""

from controller.cluster.member import joined

__all__ = ["joined"]
