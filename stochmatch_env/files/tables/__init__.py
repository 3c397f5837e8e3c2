"""From delimited text to columns with roles."""
