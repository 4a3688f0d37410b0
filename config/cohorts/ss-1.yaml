title: SS, experiment one
citation: Yao et al., doi:10.1109/TNSRE.2017.2769686, Table 1
source:
  kind: files
  pattern: data/raw/ss-1/{subject}_{run}.*
population: ss-mi
# The paper gives no marker codes: put those of your files here.
events: {SS-L: 1, SS-R: 2}
device: Neuroscan
reference: vertex
ground: forehead
mains: 50
# Simulated while data/raw/ss-1/ is empty.
stand_in:
  runs: 4
  trials_per_class: 80
  hands: {SS-L: left, SS-R: right}
  subjects: [
    P01, P02, P03, P04, P05, P06, P07, P08, P09, P10, P11, P12, P13, P14, P15, P16, P17,
    P18, P19, P20, P21, P22, P23, P24, P25, P26, P27, P28, P29, P30, P31]
