"""xApps in processes of their own: the contract, and both of its ends."""
