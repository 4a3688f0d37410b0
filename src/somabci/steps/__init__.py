"""One module per workflow rule: read, call, write."""
