"""Choosing by weight."""

from collections.abc import Callable, Iterable
from random import Random
from typing import TypeVar

T = TypeVar("T")


def by_weight(items: Iterable[T], weight: Callable[[T], float], random: Random) -> list[T]:
    """A random order, in which each item's chance of coming next is its share of the weight."""
    # A weight of 0 means "hardly ever" (RFC 2782).
    return sorted(items, key=lambda item: random.expovariate(weight(item) or 1e-6))
