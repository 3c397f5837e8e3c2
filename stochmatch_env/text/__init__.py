"""How people write the names of columns, numbers and dates."""
