"""Call flows. Every step has a deadline, and every failure undoes what was prepared."""
