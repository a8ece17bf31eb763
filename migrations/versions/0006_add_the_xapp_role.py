"""Add the role of external xApps"""

from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    with op.batch_alter_table("tokens") as tokens:
        tokens.drop_constraint(op.f("ck_tokens_role"), type_="check")
        tokens.create_check_constraint(
            op.f("ck_tokens_role"), "role IN ('viewer', 'operator', 'admin', 'agent', 'xapp')"
        )
