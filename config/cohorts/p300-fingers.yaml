title: Electrical pulses to four fingers
source:
  kind: files
  pattern: data/raw/p300-fingers/{subject}_{run}.*
# The paper gives no marker codes: put those of your files here.
selections:
  stimuli: {left little: 1, left index: 2, right index: 3, right little: 4}
  cues: {left little: 11, left index: 12, right index: 13, right little: 14}
  test_runs: [2]
reference: right mastoid
ground: forehead
mains: 50
# Simulated while data/raw/p300-fingers/ is empty.
stand_in:
  paradigm: p300
  subjects: [S1, S2, S3, S4, S5, S6, S7, S8, S9, S10, S11, S12, S13, S14, S15]
  channels: [Fz, C3, Cz, C4]
  sfreq: 1000
  runs: 2
  blocks: 4
  repetitions: 18
  stimulus: 0.001
  interval: 0.8
