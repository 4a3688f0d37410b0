title: MI, experiment one
citation: Yao et al., doi:10.1109/TNSRE.2017.2769686, Table 1
source:
  kind: files
  pattern: data/raw/mi-1/{subject}_{run}.*
population: ss-mi
# The paper gives no marker codes: put those of your files here.
events: {MI-L: 1, MI-R: 2}
device: Neuroscan
reference: vertex
ground: forehead
mains: 50
# Simulated while data/raw/mi-1/ is empty.
stand_in:
  runs: 4
  trials_per_class: 80
  hands: {MI-L: left, MI-R: right}
  subjects: [
    P01, P02, P03, P04, P05, P06, P07, P08, P14, P15, P16, P17, P18, P19, P20, P21, P22,
    P23, P24, P38, P39, P40, P41, P42, P43, P44, P45, P46, P47, P48, P49, P50, P51, P52,
    P53, P54, P55, P56]
