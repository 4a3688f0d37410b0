"""Two classes in each session: band-selected CSP-LDA, groups A–E and tests between arms."""
