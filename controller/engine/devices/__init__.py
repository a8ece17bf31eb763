"""Registrations, sessions, moves and timers: an event in, intents out, and state that lasts."""
