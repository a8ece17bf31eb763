"""Add carriers, names and tracking areas"""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "cell_tracking_areas",
        sa.Column("cell", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("plmn", sa.Text(), nullable=False),
        sa.Column("tac", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["cell"],
            ["cells.id"],
            name=op.f("fk_cell_tracking_areas_cell"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("cell", "position", name=op.f("pk_cell_tracking_areas")),
        sa.UniqueConstraint("cell", "plmn", name=op.f("uq_cell_tracking_areas_cell_plmn")),
    )
    with op.batch_alter_table("base_stations", schema=None) as batch_op:
        batch_op.add_column(sa.Column("name", sa.Text(), nullable=True))

    with op.batch_alter_table("cells", schema=None) as batch_op:
        batch_op.add_column(sa.Column("name", sa.Text(), nullable=True))
        batch_op.add_column(sa.Column("arfcn", sa.Integer(), nullable=True))
        batch_op.add_column(sa.Column("band", sa.Integer(), nullable=True))
