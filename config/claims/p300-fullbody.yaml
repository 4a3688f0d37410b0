version: 1
title: Three classifiers for a full-body tactile P300 BCI
transcription: Model-made, from the paper's text. Values shown only in figures are left out.
cohorts:
  fullbody: {p300-fullbody: 10}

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
  people: {says: People, at: Table 1; II, printed: 10, sum: [men, women]}
  men: {says: Men, at: Table 1; II, printed: 5}
  women: {says: Women, at: Table 1; II, printed: 5}
  age: {says: Age (years), at: Table 1; II, printed: 21.9 ± 1.45}
  targets: {says: Targets in a trial, at: II, printed: 60, product: [6, 10]}
  non-targets: {says: Non-targets in a trial, at: II, printed: 300, product: [6, 50]}
  features: {says: Features at a decimation of 4, at: II, printed: 824, product: [8, whole-samples]}
  chance: {says: Chance level (%), at: III, printed: 16.7, share: {count: 1, of: 6}}
  swlda: {says: Best accuracy of SWLDA (%), at: Abstract; III; IV, printed: 56.33,
    share: {of: [people, selections]},
    notes: "Each classifier's figure is the best of 20 settings, chosen on the reported accuracy."}
  linear-svm: {says: Best accuracy of the linear SVM (%), at: Abstract; III; IV, printed: 57.33,
    share: {of: [people, selections]}}
  gaussian-svm:
    says: Best accuracy of the Gaussian SVM (%)
    at: Abstract; III; IV
    printed: 59.83
    share: {of: [people, selections]}
    notes:
      - Ten people made six selections in each of five trials, 300 in all.
      - {says: It is reachable if each of a selection's ten repetitions was a decision of its own,
        share: {of: [people, selections, 10]}}
  swlda-setting: {says: SWLDA does best at a decimation of 4 without averaging, at: III}
  linear-setting: {says: The linear SVM does best at a decimation of 16 and averages of 10, at: III}
  gaussian-setting: {says: The Gaussian SVM does best at a decimation of 4 without averaging,
    at: III}
  all-over-chance: {says: The lowest accuracy of any setting is over chance (%), at: III,
    printed: ">16.7"}
  amplitude: {says: The targets' peak at every electrode (µV), at: "III, Figure 2", printed: ">=4"}
  duration: {says: The length of the targets' response (ms), at: "III, Figure 2", printed: ">400"}
  pilot: {says: Accuracy in the quoted pilot study (%), at: I; IV, printed: 53.67}
