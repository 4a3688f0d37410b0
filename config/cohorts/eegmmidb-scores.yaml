# config/scores/README.md gives the commands that made the table.
title: Band accuracies of subjects 1 to 23 of PhysioNet EEG Motor Movement/Imagery
citation: Schalk et al. 2004, doi:10.1109/TBME.2004.827072; Goldberger et al. 2000 (PhysioNet)
license: ODC-By-1.0
source:
  kind: scores
  path: config/scores/eegmmidb.tsv
population: eegmmidb
