title: SS and MI in one recording
citation: Yao et al., doi:10.1109/TNSRE.2017.2769686, Table 1
source:
  kind: files
  pattern: data/raw/ss-mi-hybrid/{subject}_{run}.*
population: ss-mi
# The paper gives no marker codes: put those of your files here.
events: {SS-L: 1, SS-R: 2, MI-L: 3, MI-R: 4}
device: Neuroscan
reference: vertex
ground: forehead
mains: 50
# Simulated while data/raw/ss-mi-hybrid/ is empty.
stand_in:
  runs: 10
  trials_per_class: 100
  hands: {SS-L: left, SS-R: right, MI-L: left, MI-R: right}
  subjects: [
    P01, P02, P03, P04, P05, P06, P07, P08, P09, P10, P11, P12, P13]
