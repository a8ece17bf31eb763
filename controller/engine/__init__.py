"""Live state, the xApp host, the decision pipeline and procedures. No policy, no transport."""
