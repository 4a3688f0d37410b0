"""Three or more classes in each session: CSP-LDA on every subset of them."""
