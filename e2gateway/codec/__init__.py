"""E2AP and its service models as bytes. Nothing here does any I/O."""
