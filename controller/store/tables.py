"""The schema. `migrations/` builds it, and a test holds the two together."""

from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    CheckConstraint,
    Column,
    Double,
    ForeignKey,
    ForeignKeyConstraint,
    Index,
    Integer,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
)

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)

# Keys are checked at commit, so that a transaction may rewrite rows in any order.
_AT_COMMIT: dict[str, Any] = {"deferrable": True, "initially": "DEFERRED"}


def _text(name: str, nullable: bool = False, unique: bool = False) -> Column[str]:
    return Column(name, Text, nullable=nullable, unique=unique)


def _key(name: str) -> Column[str]:
    return Column(name, Text, primary_key=True)


def _position(name: str = "position") -> Column[int]:
    return Column(name, Integer, primary_key=True, autoincrement=False)


def _owner(name: str, target: str) -> Column[str]:
    return Column(name, Text, ForeignKey(target, **_AT_COMMIT), primary_key=True)


def _reference(name: str, target: str, nullable: bool = False) -> Column[str]:
    return Column(name, Text, ForeignKey(target, **_AT_COMMIT), nullable=nullable, index=True)


def _one_of(column: str, *values: str) -> CheckConstraint:
    return CheckConstraint(f"{column} IN {values}", name=column)


base_stations = Table("base_stations", metadata, _key("id"))

base_station_links = Table(
    "base_station_links",
    metadata,
    _owner("base_station", "base_stations.id"),
    _position(),
    _reference("peer", "base_stations.id"),
    UniqueConstraint("base_station", "peer"),
    CheckConstraint("peer <> base_station", name="not_itself"),
)

base_station_capabilities = Table(
    "base_station_capabilities",
    metadata,
    _owner("base_station", "base_stations.id"),
    _position(),
    _text("capability"),
    UniqueConstraint("base_station", "capability"),
)

cells = Table(
    "cells",
    metadata,
    _key("id"),
    _reference("base_station", "base_stations.id"),
    _text("rat"),
    Column("tac", Integer, nullable=False),
    Column("pci", Integer),
    Column("lat", Double),
    Column("lon", Double),
    Column("azimuth_deg", Double),
    Column("tx_power_dbm", Double),
    _one_of("rat", "nr", "lte", "umts", "gsm"),
    CheckConstraint("tac BETWEEN 0 AND 16777215", name="tac"),
    CheckConstraint("(lat IS NULL) = (lon IS NULL)", name="location"),
)

cell_plmns = Table(
    "cell_plmns",
    metadata,
    _owner("cell", "cells.id"),
    _position(),
    _text("plmn"),
    UniqueConstraint("cell", "plmn"),
)

cell_neighbours = Table(
    "cell_neighbours",
    metadata,
    _owner("cell", "cells.id"),
    _position(),
    _reference("neighbour", "cells.id"),
    UniqueConstraint("cell", "neighbour"),
    CheckConstraint("neighbour <> cell", name="not_itself"),
)

plmn_tables = Table("plmn_tables", metadata, _key("name"))

plmn_rules = Table(
    "plmn_rules",
    metadata,
    _owner("plmn_table", "plmn_tables.name"),
    _position(),
    _reference("base_station", "base_stations.id", nullable=True),
    _reference("cell", "cells.id", nullable=True),
    _text("plmn", nullable=True),
    _text("rat", nullable=True),
    # The match as one value, because a unique constraint takes no two NULLs as equal.
    _text("match_key", unique=True),
    _text("combine"),
    Column("inter_plmn", Boolean, nullable=False),
    _one_of("combine", "local", "core", "union", "intersection"),
    CheckConstraint("COALESCE(base_station, cell, plmn) IS NOT NULL", name="matches_something"),
)

plmn_allowances = Table(
    "plmn_allowances",
    metadata,
    _key("plmn_table"),
    _position("rule"),
    _position(),
    _text("plmn"),
    Column("rats", JSON(none_as_null=True)),
    _text("action"),
    ForeignKeyConstraint(
        ["plmn_table", "rule"], ["plmn_rules.plmn_table", "plmn_rules.position"], **_AT_COMMIT
    ),
    UniqueConstraint("plmn_table", "rule", "plmn"),
    _one_of("action", "handover", "redirect"),
)

usage_types = Table(
    "usage_types",
    metadata,
    _key("name"),
    Column("value", Integer, nullable=False, unique=True),
    CheckConstraint("value BETWEEN 0 AND 255", name="value"),
)

core_pools = Table(
    "core_pools",
    metadata,
    _key("name"),
    _text("kind"),
    _text("plmn"),
    Column("group_id", Integer),
    _one_of("kind", "mme", "sgsn", "amf"),
    CheckConstraint("(group_id IS NULL) = (kind = 'sgsn')", name="group_id"),
)

core_pool_tacs = Table(
    "core_pool_tacs",
    metadata,
    _owner("pool", "core_pools.name"),
    _position(),
    Column("tac", Integer, nullable=False),
    UniqueConstraint("pool", "tac"),
)

core_nodes = Table(
    "core_nodes",
    metadata,
    _owner("pool", "core_pools.name"),
    _position(),
    _text("id", unique=True),
    Column("code", Integer),
    Column("nri", Integer),
    _text("address", nullable=True),
    Column("weight", Integer, nullable=False),
    Column("default", Boolean, nullable=False),
    UniqueConstraint("pool", "code"),
    UniqueConstraint("pool", "nri"),
    CheckConstraint("(code IS NULL) <> (nri IS NULL)", name="identity"),
)

core_node_usage_types = Table(
    "core_node_usage_types",
    metadata,
    _key("pool"),
    _position("node"),
    _position(),
    Column("value", Integer),
    _reference("name", "usage_types.name", nullable=True),
    ForeignKeyConstraint(
        ["pool", "node"], ["core_nodes.pool", "core_nodes.position"], **_AT_COMMIT
    ),
    CheckConstraint("(value IS NULL) <> (name IS NULL)", name="value_or_name"),
)

xapps = Table(
    "xapps",
    metadata,
    _key("name"),
    Column("enabled", Boolean, nullable=False),
    Column("order", Integer, nullable=False),
    Column("settings", JSON, nullable=False),
)

revisions = Table(
    "revisions",
    metadata,
    _position("number"),
    Column("time_ms", BigInteger, nullable=False),
    _text("author"),
)

revision_changes = Table(
    "revision_changes",
    metadata,
    Column("revision", Integer, ForeignKey("revisions.number", **_AT_COMMIT), primary_key=True),
    _key("kind"),
    _key("key"),
    Column("before", JSON(none_as_null=True)),
    Column("after", JSON(none_as_null=True)),
)

journal = Table(
    "journal",
    metadata,
    Column(
        "id", BigInteger().with_variant(Integer, "sqlite"), primary_key=True, autoincrement=False
    ),
    Column("time_ms", BigInteger, nullable=False, index=True),
    _text("kind"),
    _text("outcome", nullable=True),
    _text("ue", nullable=True),
    _text("serving_cell", nullable=True),
    _text("target_cell", nullable=True),
    _text("body"),
    Index(None, "ue", "id"),
    Index(None, "serving_cell", "id"),
    Index(None, "target_cell", "id"),
)

# At most one row: a time that the simulated clock has not passed.
simulated_clock = Table("simulated_clock", metadata, Column("now_ms", BigInteger, nullable=False))
