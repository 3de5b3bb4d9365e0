"""What users query. No query writes to the pool."""
