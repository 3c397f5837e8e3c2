"""How people write the names of columns, and numbers."""
