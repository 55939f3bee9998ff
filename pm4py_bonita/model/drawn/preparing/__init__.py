"""Choose the pool to check, pair its steps with the log, and refuse what cannot be judged."""
