"""Working with users' own tables and with networkx."""
