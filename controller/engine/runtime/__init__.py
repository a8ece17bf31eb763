"""What every other part runs on: clocks, tasks, metrics and observers."""
