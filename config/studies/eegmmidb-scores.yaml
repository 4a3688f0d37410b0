# Real statistics with no download: the accuracies that the study eegmmidb-choices gives.
title: Executed against imagined hand movement, in 23 people of PhysioNet's public recordings
analysis: two-class
arms:
  executed: [{cohort: eegmmidb-scores}]
  imagined: [{cohort: eegmmidb-scores}]
