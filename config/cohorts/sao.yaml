title: Somatosensory attentional orientation, four classes
source:
  kind: files
  pattern: data/raw/sao/{subject}_{run}.*
# The paper gives no marker codes: put those of your files here.
events: {SAO-LF: 1, SAO-RT: 2, SAO-BI: 3, SAO-ID: 4}
device: g.Nautilus
reference: right earlobe
ground: forehead
# Simulated while data/raw/sao/ is empty.
stand_in:
  runs: 6
  trials_per_class: 60
  cap: nautilus-32
  burst: -1
  hands: {SAO-LF: left, SAO-RT: right, SAO-BI: both, SAO-ID: none}
  subjects: [
    S01, S02, S03, S04, S05, S06, S07, S08, S09, S10, S11, S12, S13, S14, S15, S16, S17, S18, S19]
