title: Skin friction in a tactile P300 BCI
citation: >-
  Mao, Jin, Li, Miao and Cichocki 2021. Effects of Skin Friction on Tactile P300 Brain-Computer
  Interface Performance
analysis: p300
arms:
  linen: [{cohort: p300-linen}]
  silk: [{cohort: p300-silk}]
decoding:
  band: [0.1, 30]
  filter_order: 3
  baseline: [-0.1, 0]
  reject: false
  winsorise: 10
  decoders: [blda]
  windows: [[0, 0.8], [0, 0.25], [0.25, 0.5], [0.5, 0.75]]
  decimation: [7]
  folds: 15
  stop_after: 2
erp: {peak: [0.25, 0.5], around_peak: 0.025}
statistics: {test: wilcoxon}
figures:
  figure3: protocol
  figure4: erp
  figure5: amplitude
  figure6: repetitions
  figure7: windows_by_person
  table2: online
