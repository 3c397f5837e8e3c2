"""From a file's bytes to text, sheets, or a tree of JSON or XML."""
