"""What the controller knows: configuration, live nodes and UEs, durable state, the journal."""
