"""What surrounds a run of the workflow: its lock, its checks and what the terminal shows."""
