"""How our BIDS files say where they came from. Planning imports this, so it imports nothing."""

BIDS_FORMAT = 1
PROVENANCE = "SomaBCI"  # our key in dataset_description.json and in each run's sidecar
