title: A P300 BCI with electrical stimulation of four fingers
analysis: p300
arms:
  fingers: [{cohort: p300-fingers}]
decoding:
  band: [0, 30]
  filter_order: 4
  baseline: [-0.2, 0]
  reject: false
  decoders: [swlda]
  windows: [[0.25, 0.55], [0, 0.8]]
  decimation: [4]
  folds: test
erp: {peak: [0.25, 0.5], around_peak: 0, map_at: 0.3}
statistics: {test: paired_t}
figures: {figure2: protocol, figure3: windows, figure4: peak, figure5: butterfly}
