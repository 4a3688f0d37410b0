title: PhysioNet EEG Motor Movement/Imagery, imagined left and right fist
citation: Schalk et al. 2004, doi:10.1109/TBME.2004.827072; Goldberger et al. 2000 (PhysioNet)
license: ODC-By-1.0
source:
  kind: physionet
  runs: [4, 8, 12]
  # subjects: [1, 2, 3]   # by default all 109, or all in the local folder
population: eegmmidb
events: {left: T1, right: T2}
task: imagined
device: BCI2000
mains: 60
