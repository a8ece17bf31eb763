"""What steers the controller, and the history of the configuration."""

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    ForeignKey,
    Integer,
    Table,
)

from controller.store.tables.columns import (
    AT_COMMIT,
    key,
    metadata,
    one_of,
    position,
    text,
)

xapps = Table(
    "xapps",
    metadata,
    key("name"),
    Column("enabled", Boolean, nullable=False),
    Column("shadow", Boolean, nullable=False),
    Column("order", Integer, nullable=False),
    Column("settings", JSON, nullable=False),
)

policies = Table(
    "policies",
    metadata,
    key("key"),
    text("type"),
    text("id"),
    Column("body", JSON, nullable=False),
    text("notification_destination", nullable=True),
)

# A revoked token stays, so that revoking the last one does not open the controller to all.
tokens = Table(
    "tokens",
    metadata,
    key("digest"),
    text("name"),
    text("role"),
    Column("nodes", JSON, nullable=False),
    Column("plmns", JSON, nullable=False),
    Column("revoked", Boolean, nullable=False),
    one_of("role", "viewer", "operator", "admin", "agent", "xapp"),
)

revisions = Table(
    "revisions",
    metadata,
    position("number"),
    Column("time_ms", BigInteger, nullable=False),
    text("author"),
    *(Column(count, Integer, nullable=False) for count in ("added", "changed", "removed")),
    text("summary"),
    Column("restores", Integer),
)

revision_changes = Table(
    "revision_changes",
    metadata,
    Column("revision", Integer, ForeignKey("revisions.number", **AT_COMMIT), primary_key=True),
    key("kind"),
    key("key"),
    Column("before", JSON(none_as_null=True)),
    Column("after", JSON(none_as_null=True)),
)
