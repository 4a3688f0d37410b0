# config/scores/README.md says how the table was made, and from which copies.
title: Band accuracies of the nine people of BCI Competition IV, set 2b
citation: R. Leeb et al. 2007, doi:10.1109/TNSRE.2007.906956 (BCI Competition IV, set 2b)
source:
  kind: scores
  path: config/scores/competition-iv-2b.tsv
population: competition-iv-2b
