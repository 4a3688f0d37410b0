title: MI with vibration
citation: Yao et al., doi:10.1109/TNSRE.2017.2769686, Table 1
source:
  kind: files
  pattern: data/raw/mi-2/{subject}_{run}.*
population: ss-mi
# The paper gives no marker codes: put those of your files here.
events: {MIvib-L: 1, MIvib-R: 2}
device: Neuroscan
reference: vertex
ground: forehead
mains: 50
# Simulated while data/raw/mi-2/ is empty.
stand_in:
  runs: 4
  trials_per_class: 80
  hands: {MIvib-L: left, MIvib-R: right}
  subjects: [
    P38, P39, P40, P41, P42, P43, P44, P45, P46, P47, P48, P49]
