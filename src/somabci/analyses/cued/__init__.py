"""What the analyses of cued trials share."""
