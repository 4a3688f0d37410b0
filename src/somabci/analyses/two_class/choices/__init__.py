"""What other choices give: other decoders, a grid of analyses, and a test on the next session."""
