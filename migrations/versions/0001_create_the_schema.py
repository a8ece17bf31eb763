"""Create the schema"""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "alarms",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("message", sa.Text(), nullable=False),
        sa.Column("raised_ms", sa.BigInteger(), nullable=False),
        sa.Column("last_raised_ms", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_alarms")),
    )
    op.create_table(
        "base_stations",
        sa.Column("id", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_base_stations")),
    )
    op.create_table(
        "controllers",
        sa.Column("epoch", sa.Integer(), autoincrement=True, nullable=False),
        sa.Column("seen_ms", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("epoch", name=op.f("pk_controllers")),
    )
    op.create_table(
        "core_pools",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("plmn", sa.Text(), nullable=False),
        sa.Column("group_id", sa.Integer(), nullable=True),
        sa.CheckConstraint(
            "(group_id IS NULL) = (kind = 'sgsn')", name=op.f("ck_core_pools_group_id")
        ),
        sa.CheckConstraint("kind IN ('mme', 'sgsn', 'amf')", name=op.f("ck_core_pools_kind")),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_core_pools")),
    )
    op.create_table(
        "journal",
        sa.Column(
            "id",
            sa.BigInteger().with_variant(sa.Integer(), "sqlite"),
            autoincrement=False,
            nullable=False,
        ),
        sa.Column("time_ms", sa.BigInteger(), nullable=False),
        sa.Column("topic", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("outcome", sa.Text(), nullable=True),
        sa.Column("ue", sa.Text(), nullable=True),
        sa.Column("serving_cell", sa.Text(), nullable=True),
        sa.Column("target_cell", sa.Text(), nullable=True),
        sa.Column("plmn", sa.Text(), nullable=True),
        sa.Column("home_plmn", sa.Text(), nullable=True),
        sa.Column("body", sa.Text(), nullable=False),
        sa.Column("trace", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_journal")),
    )
    with op.batch_alter_table("journal", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_journal_serving_cell_id"), ["serving_cell", "id"], unique=False
        )
        batch_op.create_index(
            batch_op.f("ix_journal_target_cell_id"), ["target_cell", "id"], unique=False
        )
        batch_op.create_index(batch_op.f("ix_journal_time_ms"), ["time_ms"], unique=False)
        batch_op.create_index(batch_op.f("ix_journal_ue_id"), ["ue", "id"], unique=False)

    op.create_table(
        "ladns",
        sa.Column("dnn", sa.Text(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("timer_ms", sa.Integer(), nullable=False),
        sa.Column("mode", sa.Text(), nullable=False),
        sa.Column("resume", sa.Text(), nullable=False),
        sa.CheckConstraint(
            "mode IN ('discard', 'buffer', 'buffer_notify')", name=op.f("ck_ladns_mode")
        ),
        sa.CheckConstraint("resume IN ('immediately', 'on_demand')", name=op.f("ck_ladns_resume")),
        sa.PrimaryKeyConstraint("dnn", name=op.f("pk_ladns")),
    )
    op.create_table(
        "plmn_tables",
        sa.Column("name", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_plmn_tables")),
    )
    op.create_table(
        "policies",
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("body", sa.JSON(), nullable=False),
        sa.Column("notification_destination", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("key", name=op.f("pk_policies")),
    )
    op.create_table("probe", sa.Column("time_ms", sa.BigInteger(), nullable=False))
    op.create_table(
        "revisions",
        sa.Column("number", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("time_ms", sa.BigInteger(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("added", sa.Integer(), nullable=False),
        sa.Column("changed", sa.Integer(), nullable=False),
        sa.Column("removed", sa.Integer(), nullable=False),
        sa.Column("summary", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("number", name=op.f("pk_revisions")),
    )
    op.create_table("simulated_clock", sa.Column("now_ms", sa.BigInteger(), nullable=False))
    op.create_table(
        "snpns",
        sa.Column("id", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_snpns")),
    )
    op.create_table(
        "state",
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("xapp", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("value", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("subject", "xapp", "name", name=op.f("pk_state")),
    )
    op.create_table(
        "timers",
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("xapp", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("due_ms", sa.BigInteger(), nullable=False),
        sa.Column("every_ms", sa.BigInteger(), nullable=True),
        sa.PrimaryKeyConstraint("subject", "xapp", "name", name=op.f("pk_timers")),
    )
    op.create_table(
        "tokens",
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("nodes", sa.JSON(), nullable=False),
        sa.Column("plmns", sa.JSON(), nullable=False),
        sa.Column("revoked", sa.Boolean(), nullable=False),
        sa.CheckConstraint(
            "role IN ('viewer', 'operator', 'admin', 'agent')", name=op.f("ck_tokens_role")
        ),
        sa.PrimaryKeyConstraint("digest", name=op.f("pk_tokens")),
    )
    op.create_table(
        "usage_types",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("value", sa.Integer(), nullable=False),
        sa.CheckConstraint("value BETWEEN 0 AND 255", name=op.f("ck_usage_types_value")),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_usage_types")),
        sa.UniqueConstraint("value", name=op.f("uq_usage_types_value")),
    )
    op.create_table(
        "xapps",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("enabled", sa.Boolean(), nullable=False),
        sa.Column("shadow", sa.Boolean(), nullable=False),
        sa.Column("order", sa.Integer(), nullable=False),
        sa.Column("settings", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_xapps")),
    )
    op.create_table(
        "alarm_ues",
        sa.Column("alarm", sa.Text(), nullable=False),
        sa.Column("ue", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["alarm"],
            ["alarms.id"],
            name=op.f("fk_alarm_ues_alarm"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("alarm", "ue", name=op.f("pk_alarm_ues")),
    )
    op.create_table(
        "base_station_capabilities",
        sa.Column("base_station", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("capability", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["base_station"],
            ["base_stations.id"],
            name=op.f("fk_base_station_capabilities_base_station"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint(
            "base_station", "position", name=op.f("pk_base_station_capabilities")
        ),
        sa.UniqueConstraint(
            "base_station",
            "capability",
            name=op.f("uq_base_station_capabilities_base_station_capability"),
        ),
    )
    op.create_table(
        "base_station_links",
        sa.Column("base_station", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("peer", sa.Text(), nullable=False),
        sa.CheckConstraint("peer <> base_station", name=op.f("ck_base_station_links_not_itself")),
        sa.ForeignKeyConstraint(
            ["base_station"],
            ["base_stations.id"],
            name=op.f("fk_base_station_links_base_station"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["peer"],
            ["base_stations.id"],
            name=op.f("fk_base_station_links_peer"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("base_station", "position", name=op.f("pk_base_station_links")),
        sa.UniqueConstraint(
            "base_station", "peer", name=op.f("uq_base_station_links_base_station_peer")
        ),
    )
    with op.batch_alter_table("base_station_links", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_base_station_links_peer"), ["peer"], unique=False)

    op.create_table(
        "cells",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("base_station", sa.Text(), nullable=False),
        sa.Column("rat", sa.Text(), nullable=False),
        sa.Column("tac", sa.Integer(), nullable=False),
        sa.Column("pci", sa.Integer(), nullable=True),
        sa.Column("lat", sa.Double(), nullable=True),
        sa.Column("lon", sa.Double(), nullable=True),
        sa.Column("azimuth_deg", sa.Double(), nullable=True),
        sa.Column("tx_power_dbm", sa.Double(), nullable=True),
        sa.CheckConstraint("rat IN ('nr', 'lte', 'umts', 'gsm')", name=op.f("ck_cells_rat")),
        sa.CheckConstraint("(lat IS NULL) = (lon IS NULL)", name=op.f("ck_cells_location")),
        sa.CheckConstraint("tac BETWEEN 0 AND 16777215", name=op.f("ck_cells_tac")),
        sa.ForeignKeyConstraint(
            ["base_station"],
            ["base_stations.id"],
            name=op.f("fk_cells_base_station"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_cells")),
    )
    with op.batch_alter_table("cells", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_cells_base_station"), ["base_station"], unique=False)

    op.create_table(
        "core_nodes",
        sa.Column("pool", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("code", sa.Integer(), nullable=True),
        sa.Column("nri", sa.Integer(), nullable=True),
        sa.Column("address", sa.Text(), nullable=True),
        sa.Column("weight", sa.Integer(), nullable=False),
        sa.Column("default", sa.Boolean(), nullable=False),
        sa.CheckConstraint("(code IS NULL) <> (nri IS NULL)", name=op.f("ck_core_nodes_identity")),
        sa.ForeignKeyConstraint(
            ["pool"],
            ["core_pools.name"],
            name=op.f("fk_core_nodes_pool"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("pool", "position", name=op.f("pk_core_nodes")),
        sa.UniqueConstraint("id", name=op.f("uq_core_nodes_id")),
        sa.UniqueConstraint("pool", "code", name=op.f("uq_core_nodes_pool_code")),
        sa.UniqueConstraint("pool", "nri", name=op.f("uq_core_nodes_pool_nri")),
    )
    op.create_table(
        "core_pool_tacs",
        sa.Column("pool", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("tac", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["pool"],
            ["core_pools.name"],
            name=op.f("fk_core_pool_tacs_pool"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("pool", "position", name=op.f("pk_core_pool_tacs")),
        sa.UniqueConstraint("pool", "tac", name=op.f("uq_core_pool_tacs_pool_tac")),
    )
    op.create_table(
        "ladn_flow_modes",
        sa.Column("ladn", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("five_qi", sa.Integer(), nullable=False),
        sa.Column("mode", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["ladn"],
            ["ladns.dnn"],
            name=op.f("fk_ladn_flow_modes_ladn"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("ladn", "position", name=op.f("pk_ladn_flow_modes")),
        sa.UniqueConstraint("ladn", "five_qi", name=op.f("uq_ladn_flow_modes_ladn_five_qi")),
    )
    op.create_table(
        "ladn_subscriptions",
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("dnn", sa.Text(), nullable=False),
        sa.Column("supi", sa.Text(), nullable=False),
        sa.Column("mode", sa.Text(), nullable=True),
        sa.Column("within_ms", sa.Integer(), nullable=True),
        sa.Column("consequence", sa.Text(), nullable=True),
        sa.Column("services", sa.JSON(none_as_null=True), nullable=True),
        sa.ForeignKeyConstraint(
            ["dnn"],
            ["ladns.dnn"],
            name=op.f("fk_ladn_subscriptions_dnn"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("key", name=op.f("pk_ladn_subscriptions")),
        sa.UniqueConstraint("supi", "dnn", name=op.f("uq_ladn_subscriptions_supi_dnn")),
    )
    with op.batch_alter_table("ladn_subscriptions", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_ladn_subscriptions_dnn"), ["dnn"], unique=False)

    op.create_table(
        "ladn_tracking_areas",
        sa.Column("ladn", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("plmn", sa.Text(), nullable=False),
        sa.Column("tac", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["ladn"],
            ["ladns.dnn"],
            name=op.f("fk_ladn_tracking_areas_ladn"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("ladn", "position", name=op.f("pk_ladn_tracking_areas")),
        sa.UniqueConstraint(
            "ladn", "plmn", "tac", name=op.f("uq_ladn_tracking_areas_ladn_plmn_tac")
        ),
    )
    op.create_table(
        "owners",
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("epoch", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["epoch"], ["controllers.epoch"], name=op.f("fk_owners_epoch"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("subject", name=op.f("pk_owners")),
    )
    with op.batch_alter_table("owners", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_owners_epoch"), ["epoch"], unique=False)

    op.create_table(
        "revision_changes",
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("before", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("after", sa.JSON(none_as_null=True), nullable=True),
        sa.ForeignKeyConstraint(
            ["revision"],
            ["revisions.number"],
            name=op.f("fk_revision_changes_revision"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("revision", "kind", "key", name=op.f("pk_revision_changes")),
    )
    op.create_table(
        "snpn_subscriptions",
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("snpn", sa.Text(), nullable=False),
        sa.Column("supi", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("valid_from", sa.Text(), nullable=True),
        sa.Column("valid_until", sa.Text(), nullable=True),
        sa.Column("accesses", sa.JSON(), nullable=False),
        sa.CheckConstraint(
            "status IN ('active', 'suspended', 'revoked')",
            name=op.f("ck_snpn_subscriptions_status"),
        ),
        sa.ForeignKeyConstraint(
            ["snpn"],
            ["snpns.id"],
            name=op.f("fk_snpn_subscriptions_snpn"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("key", name=op.f("pk_snpn_subscriptions")),
        sa.UniqueConstraint("supi", "snpn", name=op.f("uq_snpn_subscriptions_supi_snpn")),
    )
    with op.batch_alter_table("snpn_subscriptions", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_snpn_subscriptions_snpn"), ["snpn"], unique=False)

    op.create_table(
        "cell_neighbours",
        sa.Column("cell", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("neighbour", sa.Text(), nullable=False),
        sa.CheckConstraint("neighbour <> cell", name=op.f("ck_cell_neighbours_not_itself")),
        sa.ForeignKeyConstraint(
            ["cell"],
            ["cells.id"],
            name=op.f("fk_cell_neighbours_cell"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["neighbour"],
            ["cells.id"],
            name=op.f("fk_cell_neighbours_neighbour"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("cell", "position", name=op.f("pk_cell_neighbours")),
        sa.UniqueConstraint("cell", "neighbour", name=op.f("uq_cell_neighbours_cell_neighbour")),
    )
    with op.batch_alter_table("cell_neighbours", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_cell_neighbours_neighbour"), ["neighbour"], unique=False
        )

    op.create_table(
        "cell_plmns",
        sa.Column("cell", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("plmn", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["cell"],
            ["cells.id"],
            name=op.f("fk_cell_plmns_cell"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("cell", "position", name=op.f("pk_cell_plmns")),
        sa.UniqueConstraint("cell", "plmn", name=op.f("uq_cell_plmns_cell_plmn")),
    )
    op.create_table(
        "core_node_usage_types",
        sa.Column("pool", sa.Text(), nullable=False),
        sa.Column("node", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("value", sa.Integer(), nullable=True),
        sa.Column("name", sa.Text(), nullable=True),
        sa.CheckConstraint(
            "(value IS NULL) <> (name IS NULL)", name=op.f("ck_core_node_usage_types_value_or_name")
        ),
        sa.ForeignKeyConstraint(
            ["name"],
            ["usage_types.name"],
            name=op.f("fk_core_node_usage_types_name"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["pool", "node"],
            ["core_nodes.pool", "core_nodes.position"],
            name=op.f("fk_core_node_usage_types_pool"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("pool", "node", "position", name=op.f("pk_core_node_usage_types")),
    )
    with op.batch_alter_table("core_node_usage_types", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_core_node_usage_types_name"), ["name"], unique=False)

    op.create_table(
        "ladn_cells",
        sa.Column("ladn", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("cell", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["cell"],
            ["cells.id"],
            name=op.f("fk_ladn_cells_cell"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["ladn"],
            ["ladns.dnn"],
            name=op.f("fk_ladn_cells_ladn"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("ladn", "position", name=op.f("pk_ladn_cells")),
        sa.UniqueConstraint("ladn", "cell", name=op.f("uq_ladn_cells_ladn_cell")),
    )
    with op.batch_alter_table("ladn_cells", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_ladn_cells_cell"), ["cell"], unique=False)

    op.create_table(
        "plmn_rules",
        sa.Column("plmn_table", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("base_station", sa.Text(), nullable=True),
        sa.Column("cell", sa.Text(), nullable=True),
        sa.Column("plmn", sa.Text(), nullable=True),
        sa.Column("rat", sa.Text(), nullable=True),
        sa.Column("match_key", sa.Text(), nullable=False),
        sa.Column("combine", sa.Text(), nullable=False),
        sa.Column("inter_plmn", sa.Boolean(), nullable=False),
        sa.CheckConstraint(
            "combine IN ('local', 'core', 'union', 'intersection')",
            name=op.f("ck_plmn_rules_combine"),
        ),
        sa.CheckConstraint(
            "COALESCE(base_station, cell, plmn) IS NOT NULL",
            name=op.f("ck_plmn_rules_matches_something"),
        ),
        sa.ForeignKeyConstraint(
            ["base_station"],
            ["base_stations.id"],
            name=op.f("fk_plmn_rules_base_station"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["cell"],
            ["cells.id"],
            name=op.f("fk_plmn_rules_cell"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["plmn_table"],
            ["plmn_tables.name"],
            name=op.f("fk_plmn_rules_plmn_table"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("plmn_table", "position", name=op.f("pk_plmn_rules")),
        sa.UniqueConstraint("match_key", name=op.f("uq_plmn_rules_match_key")),
    )
    with op.batch_alter_table("plmn_rules", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_plmn_rules_base_station"), ["base_station"], unique=False
        )
        batch_op.create_index(batch_op.f("ix_plmn_rules_cell"), ["cell"], unique=False)

    op.create_table(
        "snpn_cells",
        sa.Column("snpn", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("cell", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["cell"],
            ["cells.id"],
            name=op.f("fk_snpn_cells_cell"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["snpn"],
            ["snpns.id"],
            name=op.f("fk_snpn_cells_snpn"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("snpn", "position", name=op.f("pk_snpn_cells")),
        sa.UniqueConstraint("cell", name=op.f("uq_snpn_cells_cell")),
    )
    with op.batch_alter_table("snpn_cells", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_snpn_cells_cell"), ["cell"], unique=False)

    op.create_table(
        "plmn_allowances",
        sa.Column("plmn_table", sa.Text(), nullable=False),
        sa.Column("rule", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("plmn", sa.Text(), nullable=False),
        sa.Column("rats", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("action", sa.Text(), nullable=False),
        sa.CheckConstraint(
            "action IN ('handover', 'redirect')", name=op.f("ck_plmn_allowances_action")
        ),
        sa.ForeignKeyConstraint(
            ["plmn_table", "rule"],
            ["plmn_rules.plmn_table", "plmn_rules.position"],
            name=op.f("fk_plmn_allowances_plmn_table"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("plmn_table", "rule", "position", name=op.f("pk_plmn_allowances")),
        sa.UniqueConstraint(
            "plmn_table", "rule", "plmn", name=op.f("uq_plmn_allowances_plmn_table_rule_plmn")
        ),
    )
