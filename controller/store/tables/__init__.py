"""The schema. `migrations/` builds it, and a test holds the two together."""

from controller.store.tables import control, ran, records, services
from controller.store.tables.columns import metadata

__all__ = ["control", "metadata", "ran", "records", "services"]
