"""The optimum by branch and bound."""
