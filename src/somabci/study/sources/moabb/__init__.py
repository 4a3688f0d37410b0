"""`kind: moabb`: MOABB's motor imagery data sets. Only fetching needs MOABB itself."""
