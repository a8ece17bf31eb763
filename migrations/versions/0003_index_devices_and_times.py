"""Index devices by SUPI, and the journal by how late its entries are"""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

_SUPI = {"sqlite": "json_extract(value, '$.supi')", "postgresql": "CAST(value AS json) ->> 'supi'"}


def upgrade() -> None:
    op.add_column("state", sa.Column("supi", sa.Text(), nullable=True))
    supi = _SUPI[op.get_bind().dialect.name]
    op.execute(f"UPDATE state SET supi = {supi} WHERE xapp = 'controller' AND name = 'device'")
    op.create_index(op.f("ix_state_supi"), "state", ["supi"])

    op.add_column("journal", sa.Column("late_ms", sa.BigInteger(), nullable=True))
    op.execute(
        """
        UPDATE journal SET late_ms = found.late_ms
        FROM (SELECT id, MAX(time_ms) OVER (ORDER BY id) - time_ms AS late_ms FROM journal) AS found
        WHERE found.id = journal.id AND found.late_ms > 0
        """
    )
    op.create_index(op.f("ix_journal_late_ms"), "journal", ["late_ms"])
