title: Vibration at five sites, with silk on the palms
citation: Mao, Jin, Li, Miao and Cichocki 2021, sections 2.2 and 2.3
source:
  kind: files
  pattern: data/raw/p300-silk/{subject}_{run}.*
population: p300-friction
# The paper gives no marker codes: put those of your files here.
selections:
  stimuli: {left palm: 1, right palm: 2, abdomen: 3, left ankle: 4, right ankle: 5}
  cues: {left palm: 11, right palm: 12}
  online_runs: [4]
device: g.USBamp
mains: 50
# Simulated while data/raw/p300-silk/ is empty.
stand_in:
  paradigm: p300
  subjects: [S1, S2, S3, S4, S5, S6, S7, S8, S9, S10]
  channels: [Fz, FC1, FC2, C3, Cz, C4, CP3, CP1, CP2, CP4, P3, Pz, P4, Oz]
  sfreq: 256
  runs: 4
  blocks: 5
  online_blocks: 20
  repetitions: 10
  cue: 2
  stimulus: 0.2
  interval: 0.4
