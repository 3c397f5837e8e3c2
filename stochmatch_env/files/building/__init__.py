"""From what a reader finds to a checked instance."""
