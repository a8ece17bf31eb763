"""The kinds of column that tables are made of."""

from typing import Any

from sqlalchemy import (
    CheckConstraint,
    Column,
    ForeignKey,
    Integer,
    MetaData,
    Text,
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
AT_COMMIT: dict[str, Any] = {"deferrable": True, "initially": "DEFERRED"}


def text(name: str, nullable: bool = False, unique: bool = False) -> Column[str]:
    return Column(name, Text, nullable=nullable, unique=unique)


def key(name: str) -> Column[str]:
    return Column(name, Text, primary_key=True)


def position(name: str = "position") -> Column[int]:
    return Column(name, Integer, primary_key=True, autoincrement=False)


def owner(name: str, target: str) -> Column[str]:
    return Column(name, Text, ForeignKey(target, **AT_COMMIT), primary_key=True)


def reference(name: str, target: str, nullable: bool = False) -> Column[str]:
    return Column(name, Text, ForeignKey(target, **AT_COMMIT), nullable=nullable, index=True)


def one_of(column: str, *values: str) -> CheckConstraint:
    return CheckConstraint(f"{column} IN {values}", name=column)
