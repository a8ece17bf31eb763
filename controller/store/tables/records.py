"""What the controller writes down as it runs."""

from sqlalchemy import (
    BigInteger,
    Column,
    ForeignKey,
    Index,
    Integer,
    Table,
    Text,
)

from controller.store.tables.columns import (
    key,
    metadata,
    owner,
    text,
)

journal = Table(
    "journal",
    metadata,
    Column(
        "id", BigInteger().with_variant(Integer, "sqlite"), primary_key=True, autoincrement=False
    ),
    Column("time_ms", BigInteger, nullable=False, index=True),
    text("topic"),
    text("kind"),
    text("outcome", nullable=True),
    text("ue", nullable=True),
    text("serving_cell", nullable=True),
    text("target_cell", nullable=True),
    text("plmn", nullable=True),
    text("home_plmn", nullable=True),
    text("body"),
    text("trace", nullable=True),  # The messages, packed. Most are never read.
    # How far its time is behind that of an earlier entry, if it is.
    Column("late_ms", BigInteger, index=True),
    Index(None, "ue", "id"),
    Index(None, "serving_cell", "id"),
    Index(None, "target_cell", "id"),
)

alarms = Table(
    "alarms",
    metadata,
    key("id"),
    text("message"),
    Column("raised_ms", BigInteger, nullable=False),
    Column("last_raised_ms", BigInteger, nullable=False),
)

alarm_ues = Table("alarm_ues", metadata, owner("alarm", "alarms.id"), key("ue"))

# A subject is a UE's id, or empty for what an xApp keeps for itself.
state = Table(
    "state",
    metadata,
    key("subject"),
    key("xapp"),
    key("name"),
    text("value"),
    Column("supi", Text, index=True),  # Repeated from the value, if that is a device.
)

timers = Table(
    "timers",
    metadata,
    key("subject"),
    key("xapp"),
    key("name"),
    Column("due_ms", BigInteger, nullable=False),
    Column("every_ms", BigInteger),
)

# The controllers that share the database. To remove one's row is to fence it.
controllers = Table(
    "controllers",
    metadata,
    Column("epoch", Integer, primary_key=True, autoincrement=True),
    Column("seen_ms", BigInteger, nullable=False),
)

# Which of them holds each subject's state and timers.
owners = Table(
    "owners",
    metadata,
    key("subject"),
    Column(
        "epoch", ForeignKey("controllers.epoch", ondelete="CASCADE"), nullable=False, index=True
    ),
)

# At most one row: a time that the simulated clock has not passed.
simulated_clock = Table("simulated_clock", metadata, Column("now_ms", BigInteger, nullable=False))

# At most one row, written to find out whether the database takes writes.
probe = Table("probe", metadata, Column("time_ms", BigInteger, nullable=False))
