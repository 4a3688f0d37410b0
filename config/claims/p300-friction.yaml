version: 1
title: Skin friction in a tactile P300 BCI
citation: >-
  Mao, Jin, Li, Miao and Cichocki (2021). Effects of Skin Friction on Tactile P300 Brain-Computer
  Interface Performance
transcription: Model-made, from the paper's text. Values shown only in figures are left out.
cohorts:
  silk: {p300-silk: 10}
  linen: {p300-linen: 10}

headlines:
  Silk: {accuracy: silk-accuracy, people: people, trials: 20, choices: 5, itr: silk-itr}
  Linen: {accuracy: linen-accuracy, people: people, trials: 20, choices: 5, itr: linen-itr}

derived:
  stimulus-seconds: {sum: [0.200, 0.400]}
  repetition-seconds: {product: [5, stimulus-seconds]}
  perfect-itr: {itr: {accuracy: 100.00, choices: 5,
    seconds: [table2.S5.linen-repetitions, repetition-seconds]}}
  kept-rate: {ratio: [256, 7]}

tables:
  table2:
    says: Online performance
    at: Table 2
    columns:
      subject: {says: Person, text: true}
      silk-accuracy: {says: Accuracy with silk (%), share: {of: 20},
        data: {table: online, column: accuracy, arm: silk, match: subject, within: 5}}
      linen-accuracy: {says: Accuracy with linen (%), share: {of: 20},
        data: {table: online, column: accuracy, arm: linen, match: subject, within: 5}}
      silk-itr: {says: ITR with silk (bits/min),
        itr: {accuracy: silk-accuracy, choices: 5, seconds: [silk-repetitions, repetition-seconds]},
        data: {table: online, column: itr, arm: silk, match: subject, within: 1.5}}
      linen-itr: {says: ITR with linen (bits/min),
        itr: {accuracy: linen-accuracy, choices: 5,
          seconds: [linen-repetitions, repetition-seconds]},
        data: {table: online, column: itr, arm: linen, match: subject, within: 1.5}}
      silk-repetitions: {says: Repetitions with silk, grim: 20,
        data: {table: online, column: repetitions, arm: silk, match: subject, within: 0.2}}
      linen-repetitions: {says: Repetitions with linen, grim: 20,
        data: {table: online, column: repetitions, arm: linen, match: subject, within: 0.2}}
    rows:
      S1: [S1, 50.00, 70.00, 2.08, 5.09, 3.10, 3.30]
      S2: [S2, 70.00, 75.00, 4.67, 5.69, 3.60, 3.55]
      S3: [S3, 75.00, 95.00, 5.86, 10.90, 3.45, 3.55]
      S4: [S4, 50.00, 70.00, 1.89, 4.26, 3.40, 3.95]
      S5: [S5, 95.00, 100.00, 12.10, 15.23, 3.20, 3.05]
      S6: [S6, 60.00, 60.00, 3.44, 3.39, 3.20, 3.25]
      S7: [S7, 50.00, 55.00, 1.76, 2.23, 3.65, 3.85]
      S8: [S8, 90.00, 100.00, 9.72, 14.07, 3.40, 3.30]
      S9: [S9, 50.00, 55.00, 2.01, 2.52, 3.20, 3.40]
      S10: [S10, 55.00, 75.00, 2.56, 6.13, 3.35, 3.30]

claims:
  people: {says: People, at: 2.1, printed: 10, sum: [men, women],
    data: {table: online_summary, column: n, take: max}}
  men: {says: Men, at: 2.1, printed: 5, no_table: sex is not analysed}
  women: {says: Women, at: 2.1, printed: 5, no_table: sex is not analysed}
  age: {says: Age (years), at: 2.1, printed: 24.7 ± 1.42, between: [23, 28],
    no_table: age is not analysed}
  rate: {says: Sampling rate with every 7th sample kept (Hz), at: 2.4, printed: 36, ratio: [256, 7]}
  samples: {says: Samples a channel, at: 2.4, printed: 29, product: [0.800, kept-rate]}
  folds: {says: Folds (one an offline block), at: 3.2, printed: 15, product: [3, 5]}
  itr-equation:
    says: ITR of S5 with linen, at 100 %, by equation 3 as printed (bits/min)
    at: 2.5, equation 3; Table 2
    printed: 15.23
    product: [2, perfect-itr]
    readings: [{says: equation 3 stands for the standard formula, product: perfect-itr}]
    notes: "The equation has log₂N where the standard formula has log₂Acc, which doubles the bits at
      100 %. Table 2 is checked with the standard formula, N = 5 and 3 s a repetition."

  # Table 2's summary rows
  silk-accuracy: {says: Online accuracy with silk (%), at: Table 2, printed: 64.50 ± 17.23,
    mean: table2.silk-accuracy,
    data: {table: online_summary, column: accuracy, arm: silk, within: 1}}
  linen-accuracy: {says: Online accuracy with linen (%), at: Table 2, printed: 75.50 ± 17.39,
    mean: table2.linen-accuracy,
    data: {table: online_summary, column: accuracy, arm: linen, within: 1}}
  silk-itr: {says: Online ITR with silk (bits/min), at: Table 2, printed: 4.61 ± 3.62,
    mean: table2.silk-itr,
    notes: [{says: Only two of the five stimuli were ever targets,
      itr: {accuracy: table2.silk-accuracy, choices: 2,
        seconds: [table2.silk-repetitions, repetition-seconds]}}],
    data: {table: online_summary, column: itr, arm: silk, within: 0.3}}
  linen-itr: {says: Online ITR with linen (bits/min), at: Table 2, printed: 6.95 ± 4.74,
    mean: table2.linen-itr,
    notes: [{says: Only two of the five stimuli were ever targets,
      itr: {accuracy: table2.linen-accuracy, choices: 2,
        seconds: [table2.linen-repetitions, repetition-seconds]}}],
    data: {table: online_summary, column: itr, arm: linen, within: 0.3}}
  silk-repetitions: {says: Online repetitions with silk, at: Table 2, printed: 3.36 ± 0.18,
    mean: table2.silk-repetitions,
    data: {table: online_summary, column: repetitions, arm: silk, within: 0.1}}
  linen-repetitions: {says: Online repetitions with linen, at: Table 2, printed: 3.45 ± 0.28,
    mean: table2.linen-repetitions,
    data: {table: online_summary, column: repetitions, arm: linen, within: 0.1}}
  accuracy-p: {says: Linen against silk in accuracy (p), at: Table 2, printed: 0.007,
    wilcoxon: [table2.silk-accuracy, table2.linen-accuracy],
    data: {table: statistics, column: p, within: 0.01, provided: {effect: ">0"},
      where: {test: wilcoxon, contrast: online_accuracy}}}
  itr-p: {says: Linen against silk in ITR (p), at: Table 2, printed: 0.007,
    wilcoxon: [table2.silk-itr, table2.linen-itr],
    data: {table: statistics, column: p, within: 0.01, provided: {effect: ">0"},
      where: {test: wilcoxon, contrast: online_itr}}}
  repetitions-p: {says: Linen against silk in repetitions (p), at: Table 2, printed: 0.183,
    wilcoxon: [table2.silk-repetitions, table2.linen-repetitions],
    data: {table: statistics, column: p, within: 0.1,
      where: {test: wilcoxon, contrast: online_repetitions}}}
  accuracy-d: {says: Linen against silk in accuracy (d), at: Table 2, printed: 1.355,
    cohen_d: [table2.silk-accuracy, table2.linen-accuracy],
    data: {table: statistics, column: cohen_dz, within: 0.2,
      where: {test: wilcoxon, contrast: online_accuracy}}}
  itr-d: {says: Linen against silk in ITR (d), at: Table 2, printed: 1.320,
    cohen_d: [table2.silk-itr, table2.linen-itr],
    data: {table: statistics, column: cohen_dz, within: 0.2,
      where: {test: wilcoxon, contrast: online_itr}}}
  repetitions-d: {says: Linen against silk in repetitions (d), at: Table 2, printed: 0.435,
    cohen_d: [table2.silk-repetitions, table2.linen-repetitions],
    data: {table: statistics, column: cohen_dz, within: 0.2,
      where: {test: wilcoxon, contrast: online_repetitions}}}
  accuracy-power: {says: Power of the test of accuracy, at: Table 2, printed: 0.969,
    notes: [{says: For comparison, power: [accuracy-d, people]}],
    no_table: the calculator's settings are not printed}
  itr-power: {says: Power of the test of ITR, at: Table 2, printed: 0.960,
    notes: [{says: For comparison, power: [itr-d, people]}],
    no_table: the calculator's settings are not printed}
  repetitions-power: {says: Power of the test of repetitions, at: Table 2, printed: 0.271,
    notes: [{says: For comparison, power: [repetitions-d, people]}],
    no_table: the calculator's settings are not printed}

  # Offline results
  single-trial-p: {says: Linen and silk do not differ at one repetition (p),
    at: "3.2, Figure 6b", printed: ">0.05",
    data: {table: statistics, column: p, where: {test: wilcoxon, contrast: single_trial_accuracy}}}
  amplitude: {says: The P300 is significantly larger with linen at every electrode but Oz,
    at: "3.1, Figure 5a", data: {table: peaks}}
  r-squared: {says: Targets stand out more with linen in signed r², at: "3.1, Figure 5b",
    data: {table: erp}}
  offline: {says: Offline accuracy and ITR are higher with linen after three repetitions,
    at: "3.2, Figure 6a; 4", data: {table: curves}}
  windows: {says: The first two 250 ms windows carry most of the accuracy, at: "3.2, Figure 7",
    data: {table: summary}}
  n1: {says: The N1 near 150 ms is larger with silk, at: "4, Figure 4", data: {table: erp}}
