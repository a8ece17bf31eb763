"""Connected nodes: commands to them and their answers, subscriptions, and announced cells."""
