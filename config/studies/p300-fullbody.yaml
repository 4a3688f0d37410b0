title: A full-body tactile P300 BCI, with three decoders
analysis: p300
arms:
  full-body: [{cohort: p300-fullbody}]
decoding:
  band: [0.1, 30]
  filter_order: 4
  baseline: null
  reject: false
  decoders: [swlda, linear_svm, gaussian_svm]
  windows: [[0, 0.8]]
  decimation: [1, 2, 4, 8, 16]
  averaging: [1, 2, 5, 10]
  balance: true
  # The paper trains on 60 + 60 vectors, which is one of the five runs.
  folds: first_run
figures: {timeline: protocol, table1: conditions, figure2: erp, figure3: grid}
