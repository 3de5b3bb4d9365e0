"""The two memories: the pool with its shim and commit, and the budgeted heap."""
