"""Add the KPIs"""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "kpis",
        sa.Column("series", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("cell", sa.Text(), nullable=False),
        sa.Column("target_cell", sa.Text(), nullable=False),
        sa.Column("serving_plmn", sa.Text(), nullable=False),
        sa.Column("target_plmn", sa.Text(), nullable=False),
        sa.Column("revision", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("start_ms", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("calls", sa.Integer(), nullable=False),
        sa.Column("carried_calls", sa.Integer(), nullable=False),
        sa.Column("handovers", sa.Integer(), nullable=False),
        sa.Column("failed_handovers", sa.Integer(), nullable=False),
        sa.Column("ping_pongs", sa.Integer(), nullable=False),
        sa.Column("redirections", sa.Integer(), nullable=False),
        sa.Column("too_late", sa.Integer(), nullable=False),
        sa.Column("too_early", sa.Integer(), nullable=False),
        sa.Column("wrong_cell", sa.Integer(), nullable=False),
        sa.Column("forbidden", sa.Integer(), nullable=False),
        sa.Column("no_coverage", sa.Integer(), nullable=False),
        sa.Column("closed_by_table", sa.Integer(), nullable=False),
        sa.Column("closed_by_core_list", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint(
            "series",
            "cell",
            "target_cell",
            "serving_plmn",
            "target_plmn",
            "revision",
            "start_ms",
            name=op.f("pk_kpis"),
        ),
        sqlite_with_rowid=False,
    )
