"""Alembic migrations, shipped as `controller.migrations` and run at start."""
