title: SS, experiment three
citation: Yao et al., doi:10.1109/TNSRE.2017.2769686, Table 1
source:
  kind: files
  pattern: data/raw/ss-3/{subject}_{run}.*
population: ss-mi
# The paper gives no marker codes: put those of your files here.
events: {SS-L: 1, SS-R: 2}
device: Neuroscan
reference: vertex
ground: forehead
mains: 50
# Simulated while data/raw/ss-3/ is empty.
stand_in:
  runs: 3
  trials_per_class: 60
  burst: -1
  task: 8 # attention stays on the hand after the vibration ends (SAO)
  hands: {SS-L: left, SS-R: right}
  subjects: [
    P22, P23, P24, P25, P26, P27, P28, P29, P30, P31, P32, P33, P34, P35, P36, P37]
