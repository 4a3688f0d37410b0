title: SS, experiment two
citation: Yao et al., doi:10.1109/TNSRE.2017.2769686, Table 1
source:
  kind: files
  pattern: data/raw/ss-2/{subject}_{run}.*
population: ss-mi
# The paper gives no marker codes: put those of your files here.
events: {SS-L: 1, SS-R: 2, SS-B: 3, SS-S: 4}
device: g.Nautilus
reference: right earlobe
ground: forehead
mains: 60
# Simulated while data/raw/ss-2/ is empty.
stand_in:
  runs: 6
  trials_per_class: 60
  cap: nautilus-32
  burst: -1
  hands: {SS-L: left, SS-R: right, SS-B: both, SS-S: none}
  subjects: [
    P57, P58, P59, P60, P61, P62, P63, P64, P65, P66, P67, P68, P69, P70, P71, P72, P73,
    P74, P75, P76]
