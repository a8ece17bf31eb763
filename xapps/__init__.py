"""The bundled xApps. They load through the same entry points as any others."""
