# Real statistics with no download, at the paper's 120 trials a session.
title: Imagined hand movement, in five sessions each of the nine people of BCI Competition IV 2b
analysis: two-class
arms:
  imagined: [{cohort: competition-iv-2b-scores}]
