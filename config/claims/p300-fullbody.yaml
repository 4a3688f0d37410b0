version: 1
title: Three classifiers for a full-body tactile P300 BCI
transcription: Model-made, from the paper's text. Values shown only in figures are left out.
cohorts:
  full-body: {p300-fullbody: 10}

headlines:
  SWLDA: {accuracy: swlda, people: people, trials: selections, choices: 6}
  Linear SVM: {accuracy: linear-svm, people: people, trials: selections, choices: 6}
  Gaussian SVM: {accuracy: gaussian-svm, people: people, trials: selections, choices: 6}

derived:
  selections: {product: [5, 6]}
  decimated-rate: {ratio: [512, 4]}
  samples: {product: [0.8, decimated-rate]}
  whole-samples: {round_up: samples}

claims:
  people: {says: People, at: Table 1; II, printed: 10, sum: [men, women],
    data: {table: summary, column: n, take: max}}
  men: {says: Men, at: Table 1; II, printed: 5}
  women: {says: Women, at: Table 1; II, printed: 5}
  age: {says: Age (years), at: Table 1; II, printed: 21.9 ± 1.45}
  targets: {says: Targets in a trial, at: II, printed: 60, product: [6, 10]}
  non-targets: {says: Non-targets in a trial, at: II, printed: 300, product: [6, 50]}
  features: {says: Features at a decimation of 4, at: II, printed: 824, product: [8, whole-samples]}
  chance: {says: Chance level (%), at: III, printed: 16.7, share: {count: 1, of: 6}}
  swlda: {says: Best accuracy of SWLDA (%), at: Abstract; III; IV, printed: 56.33,
    share: {of: [people, selections]},
    notes: "Each classifier's figure is the best of 20 settings, chosen on the reported accuracy.",
    data: {table: best_cells, column: accuracy, where: {decoder: swlda}, within: 1}}
  linear-svm: {says: Best accuracy of the linear SVM (%), at: Abstract; III; IV, printed: 57.33,
    share: {of: [people, selections]},
    data: {table: best_cells, column: accuracy, where: {decoder: linear_svm}, within: 1}}
  gaussian-svm:
    says: Best accuracy of the Gaussian SVM (%)
    at: Abstract; III; IV
    printed: 59.83
    share: {of: [people, selections]}
    notes:
      - Ten people made six selections in each of five trials, 300 in all.
      - {says: It is reachable if each of a selection's ten repetitions was a decision of its own,
        share: {of: [people, selections, 10]}}
    data: {table: best_cells, column: accuracy, where: {decoder: gaussian_svm}, within: 1}
  swlda-decimation: {says: Best decimation for SWLDA, at: III, printed: 4,
    data: {table: best_cells, column: decimation, where: {decoder: swlda}}}
  swlda-averaging: {says: Best averaging (1 is none) for SWLDA, at: III,
    printed: 1,
    data: {table: best_cells, column: averaging, where: {decoder: swlda}}}
  linear-decimation: {says: Best decimation for the linear SVM, at: III, printed: 16,
    data: {table: best_cells, column: decimation, where: {decoder: linear_svm}}}
  linear-averaging: {says: Best averaging (1 is none) for the linear SVM, at: III,
    printed: 10,
    data: {table: best_cells, column: averaging, where: {decoder: linear_svm}}}
  gaussian-decimation: {says: Best decimation for the Gaussian SVM, at: III, printed: 4,
    data: {table: best_cells, column: decimation, where: {decoder: gaussian_svm}}}
  gaussian-averaging: {says: Best averaging (1 is none) for the Gaussian SVM, at: III,
    printed: 1,
    data: {table: best_cells, column: averaging, where: {decoder: gaussian_svm}}}
  all-over-chance: {says: The lowest accuracy of any setting is over chance (%), at: III,
    printed: ">16.7",
    data: {table: summary, column: accuracy, take: min}}
  amplitude: {says: The targets' peak at every electrode (µV), at: "III, Figure 2", printed: ">=4"}
  duration: {says: The length of the targets' response (ms), at: "III, Figure 2", printed: ">400"}
  pilot: {says: Accuracy in the quoted pilot study (%), at: I; IV, printed: 53.67}
