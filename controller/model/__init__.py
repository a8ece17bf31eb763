"""Identities, configuration, UE contexts and decisions: plain values, with no I/O."""
