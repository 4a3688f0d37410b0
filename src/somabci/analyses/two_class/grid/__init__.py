"""How much of a result is the analyst's choice: a grid of analyses."""
