"""One module for each subcommand. They import the heavy packages only when they run."""
