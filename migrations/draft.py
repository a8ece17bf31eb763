"""Drafts the migration from the newest schema to the tables: `make migration NAME="Add pools"`."""

import sys
from pathlib import Path

from alembic import command
from sqlalchemy import create_engine

from controller.store.database import alembic_config

if __name__ == "__main__":
    number = len(list(Path(__file__).with_name("versions").glob("[0-9]*.py"))) + 1
    with create_engine("sqlite://").begin() as connection:
        config = alembic_config(connection)
        command.upgrade(config, "head")
        command.revision(config, sys.argv[1], autogenerate=True, rev_id=f"{number:04}")
