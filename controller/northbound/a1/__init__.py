"""O-RAN's A1 interface, by which a non-real-time RIC steers the xApps."""
