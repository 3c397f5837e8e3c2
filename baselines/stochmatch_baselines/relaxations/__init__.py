"""Upper bounds that several models share."""
