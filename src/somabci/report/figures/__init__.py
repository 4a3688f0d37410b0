"""What the figures that Matplotlib draws have in common."""
