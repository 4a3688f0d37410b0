title: Six vibration patterns on the back and limbs
source:
  kind: files
  pattern: data/raw/p300-fullbody/{subject}_{run}.*
# As BCI2000 stores them. A run is one of the paper's five trials, and a block one of its sessions.
selections:
  stimuli: {pattern 1: 1, pattern 2: 2, pattern 3: 3, pattern 4: 4, pattern 5: 5, pattern 6: 6}
  targets: StimulusType
  repetitions: 10
device: g.USBamp
reference: left earlobe
ground: Fpz
mains: 50
# Simulated while data/raw/p300-fullbody/ is empty.
stand_in:
  paradigm: p300
  subjects: [S1, S2, S3, S4, S5, S6, S7, S8, S9, S10]
  channels: [Cz, Pz, P3, P4, C3, C4, CP5, CP6]
  sfreq: 512
  runs: 5
  blocks: 6
  repetitions: 10
  stimulus: 0.1
  interval: 0.4
  jitter: 0.03
