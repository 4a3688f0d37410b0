version: 1
title: A P300 BCI on electrical stimuli to four fingers
transcription: Model-made, from the paper's text. Values shown only in figures are left out.
cohorts:
  fingers: {p300-fingers: 15}

headlines:
  250–550 ms: {accuracy: narrow, people: people, trials: 4, choices: 4, itr: narrow-itr}
  0–800 ms: {accuracy: whole, people: people, trials: 4, choices: 4, itr: whole-itr}

derived:
  highest-itr: {itr: {accuracy: 100, choices: 4, seconds: [72, 0.800]}}

claims:
  people: {says: People, at: Abstract; 2.1, printed: 15, sum: [men, women],
    data: {table: summary, column: n, take: max}}
  men: {says: Men, at: 2.1, printed: 8, no_table: sex is not analysed}
  women: {says: Women, at: 2.1, printed: 7, no_table: sex is not analysed}
  chance: {says: Chance level (%), at: 3.1, printed: 25, share: {count: 1, of: 4}}
  narrow:
    says: Accuracy with 250–550 ms (%)
    at: Abstract; 3.1
    printed: 79.81 ± 7.91
    share: {of: [people, 4]}
    notes:
      - The test block is described as four sequences, with one decision each.
      - {says: With 36 decisions a person it is reachable, share: {of: [people, 36]}}
      - {says: So it is with 72, share: {of: [people, 72]}}
    data: {table: summary, column: accuracy, where: {window: 250–550 ms}, within: 1}
  whole:
    says: Accuracy with 0–800 ms (%)
    at: 3.1
    printed: 67.04 ± 8.35
    share: {of: [people, 4]}
    notes:
      - {says: With 36 decisions a person it is reachable, share: {of: [people, 36]}}
      - {says: So it is with 72, share: {of: [people, 72]}}
    data: {table: summary, column: accuracy, where: {window: 0–800 ms}, within: 1}
  accuracy-p: {says: 250–550 ms beats 0–800 ms in accuracy (p), at: 3.1, printed: <0.001,
    data: {table: statistics, column: p, provided: {effect: ">0"},
      where: {test: paired_t, contrast: "accuracy: 250–550 ms - 0–800 ms"}}}
  narrow-itr:
    says: ITR with 250–550 ms (bits/min)
    at: Abstract; 3.1; 5
    printed: 4.9 ± 1.3
    between: [0, highest-itr]
    notes:
      - {says: "As for the accuracies, a decision takes one sequence of 72 stimuli, 800 ms apart",
        itr: {accuracy: 100, choices: 4, seconds: [72, 0.800]}}
      - {says: With 36 decisions a person it is reachable,
        itr: {accuracy: 100, choices: 4, seconds: [8, 0.800]}}
    data: {table: summary, column: itr, where: {window: 250–550 ms}, within: 0.3}
  whole-itr: {says: ITR with 0–800 ms (bits/min), at: 3.1, printed: 2.9 ± 1.1,
    between: [0, highest-itr], notes: It rests on the same one decision per sequence.,
    data: {table: summary, column: itr, where: {window: 0–800 ms}, within: 0.3}}
  itr-p: {says: 250–550 ms beats 0–800 ms in ITR (p), at: 3.1, printed: <0.001,
    data: {table: statistics, column: p, provided: {effect: ">0"},
      where: {test: paired_t, contrast: "itr: 250–550 ms - 0–800 ms"}}}
  all-over-chance: {says: The lowest accuracy of any person is over chance (%), at: 3.1,
    printed: ">25",
    data: {table: cells, column: accuracy, take: min}}
  erp-p: {says: Targets and non-targets differ at some time points (p), at: 3.2, printed: <0.05,
    data: {table: erp}}
  peak: {says: Latency of the targets' peak (ms), at: "3.2, Figure 5", printed: ~300,
    data: {table: peaks}}
  amplitude: {says: Targets have a larger P300 than non-targets, at: "3.2, Figure 4",
    data: {table: peaks}}
  latency: {says: Targets have a later P300 than non-targets, at: "3.2, Figure 4",
    data: {table: peaks}}
