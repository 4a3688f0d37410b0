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
  samples: {product: [0.800, decimated-rate]}
  whole-samples: {round_up: samples}

claims:
  people: {says: People, at: Table 1; II, printed: 10, sum: [men, women],
    data: {table: summary, column: n, take: max}}
  men: {says: Men, at: Table 1; II, printed: 5, no_table: sex is not analysed}
  women: {says: Women, at: Table 1; II, printed: 5, no_table: sex is not analysed}
  age: {says: Age (years), at: Table 1; II, printed: 21.9 ± 1.45, no_table: age is not analysed}
  targets: {says: Targets in a trial, at: II, printed: 60, product: [6, 10]}
  non-targets: {says: Non-targets in a trial, at: II, printed: 300, product: [6, 50]}
  features: {says: Features at a decimation of 4, at: II, printed: 824, product: [8, whole-samples]}
  chance: {says: Chance level (%), at: III, printed: 16.7, share: {count: 1, of: 6}}
  swlda: {says: Best accuracy of SWLDA (%), at: Abstract; III; IV, printed: 56.33,
    share: {of: [people, selections]},
    readings: [{says: each repetition is a decision, share: {of: [people, selections, 10]}}],
    notes: "Each classifier's figure is the best of 20 settings, chosen on the reported accuracy.",
    data: {table: best_cells, column: accuracy, where: {decoder: swlda}, within: 1}}
  linear-svm: {says: Best accuracy of the linear SVM (%), at: Abstract; III; IV, printed: 57.33,
    share: {of: [people, selections]},
    readings: [{says: each repetition is a decision, share: {of: [people, selections, 10]}}],
    data: {table: best_cells, column: accuracy, where: {decoder: linear_svm}, within: 1}}
  gaussian-svm:
    says: Best accuracy of the Gaussian SVM (%)
    at: Abstract; III; IV
    printed: 59.83
    share: {of: [people, selections]}
    readings: [{says: each repetition is a decision, share: {of: [people, selections, 10]}}]
    notes: "The paper gives no denominator. Ten people made six selections in each of five trials,
      300 in all, and each selection had ten repetitions."
    data: {table: best_cells, column: accuracy, where: {decoder: gaussian_svm}, within: 1}
  swlda-decimation: {says: Best decimation for SWLDA, at: III, printed: 4,
    data: {table: best_cells, column: decimation, where: {decoder: swlda}, result: false}}
  swlda-averaging: {says: Best averaging (1 is none) for SWLDA, at: III,
    printed: 1,
    data: {table: best_cells, column: averaging, where: {decoder: swlda}, result: false}}
  linear-decimation: {says: Best decimation for the linear SVM, at: III, printed: 16,
    between: [1, 8],
    readings: [{says: the decimations are those listed with the preprocessing, between: [1, 16]}],
    notes: "Section II lists the decimations as 1, 2, 4 or 8 with the features, and up to 16 with
      the preprocessing.",
    data: {table: best_cells, column: decimation, where: {decoder: linear_svm}, result: false}}
  linear-averaging: {says: Best averaging (1 is none) for the linear SVM, at: III,
    printed: 10,
    data: {table: best_cells, column: averaging, where: {decoder: linear_svm}, result: false}}
  gaussian-decimation: {says: Best decimation for the Gaussian SVM, at: III, printed: 4,
    data: {table: best_cells, column: decimation, where: {decoder: gaussian_svm}, result: false}}
  gaussian-averaging: {says: Best averaging (1 is none) for the Gaussian SVM, at: III,
    printed: 1,
    data: {table: best_cells, column: averaging, where: {decoder: gaussian_svm}, result: false}}
  all-over-chance: {says: The lowest accuracy of any setting is over chance (%), at: III,
    printed: ">16.7",
    data: {table: summary, column: accuracy, take: min}}
  amplitude: {says: The targets' peak at every electrode (µV), at: "III, Figure 2", printed: ">=4",
    data: {table: peaks}}
  duration: {says: The length of the targets' response (ms), at: "III, Figure 2", printed: ">400",
    data: {table: erp}}
  pilot: {says: Accuracy in the quoted pilot study (%), at: I; IV, printed: 53.67,
    no_table: it is quoted from another study}
