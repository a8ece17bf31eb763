"""Finding, running and containing xApps, and carrying out their intents."""
