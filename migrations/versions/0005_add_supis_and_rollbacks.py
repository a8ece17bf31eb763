"""Add the SUPI to the journal, and mark rollbacks"""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("journal", sa.Column("supi", sa.Text(), nullable=True))
    op.create_index(op.f("ix_journal_supi_id"), "journal", ["supi", "id"])
    op.add_column("revisions", sa.Column("restores", sa.Integer(), nullable=True))
