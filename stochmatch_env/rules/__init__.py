"""The dynamics of the four models, apart from any API or drawing."""
