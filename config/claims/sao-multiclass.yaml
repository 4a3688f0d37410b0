version: 1
title: A multi-class BCI on somatosensory attentional orientation
transcription: Model-made, from the paper's text. Values shown only in figures are left out.
cohorts:
  SAO: {sao: 19}

headlines:
  Two classes: {accuracy: two-best-band, people: people, trials: 120, choices: 2,
    corrected_chance: two-chance, illiterate: illiterate-selected}
  Three classes: {accuracy: three-best-band, people: people, trials: 180, choices: 3,
    corrected_chance: three-chance}
  Four classes: {accuracy: four-best-band, people: people, trials: 240, choices: 4,
    corrected_chance: four-chance}

derived:
  people-less-one: {difference: [people, 1]}

claims:
  people: {says: People, at: II.A, printed: 19,
    data: {table: selection_summary, column: n, where: {n_classes: 4, selection: fixed}}}
  women: {says: Women, at: II.A, printed: 10, between: [0, people], no_table: sex is not analysed}
  age: {says: Age (years), at: II.A, printed: 21.8 ± 2.5, no_table: age is not analysed}
  trials: {says: Trials per person, at: II.B, printed: 240, product: [6, 4, 10]}
  two-chance: {says: Chance level for two classes (%), at: II.D; III.B, printed: 61.67,
    chance: {trials: [2, 60], classes: 2},
    data: {table: selection_summary, column: chance, where: {n_classes: 2, selection: fixed}}}
  three-chance: {says: Chance level for three classes (%), at: II.D; III.C, printed: 42.78,
    chance: {trials: [3, 60], classes: 3},
    data: {table: selection_summary, column: chance, where: {n_classes: 3, selection: fixed}}}
  four-chance: {says: Chance level for four classes (%), at: II.D; III.C, printed: 32.50,
    chance: {trials: trials, classes: 4},
    data: {table: selection_summary, column: chance, where: {n_classes: 4, selection: fixed}}}
  beta: {says: Upper edge of beta (Hz), at: II.C, printed: 26, no_table: it is a setting}
  upper-beta: {says: Lower edge of upper beta (Hz), at: II.C, printed: 20,
    no_table: it is a setting}
  lower-beta: {says: "Upper edge of lower beta, if it ends where upper beta starts (Hz)", at: II.C,
    printed: 26, same: upper-beta,
    readings: [{says: lower beta is the whole beta band, same: beta}],
    notes: "Lower beta is printed as 13–26 Hz, the same as beta. Upper beta starts at 20 Hz, so the
      shipped study takes 13–20 Hz."}

  # Two classes
  p1: {says: Left against right in 8–26 Hz (%), at: III.B, printed: 80.0 ± 14.0,
    data: {table: task_summary, column: mean, where: {task: SAO-LF vs SAO-RT}, within: 1}}
  p2: {says: Left against both in 8–26 Hz (%), at: III.B, printed: 66.8 ± 13.0,
    data: {table: task_summary, column: mean, where: {task: SAO-LF vs SAO-BI}, within: 1}}
  p3: {says: Left against idle in 8–26 Hz (%), at: III.B, printed: 76.4 ± 13.5,
    data: {table: task_summary, column: mean, where: {task: SAO-LF vs SAO-ID}, within: 1}}
  p4: {says: Right against both in 8–26 Hz (%), at: III.B, printed: 70.9 ± 11.8,
    data: {table: task_summary, column: mean, where: {task: SAO-RT vs SAO-BI}, within: 1}}
  p5: {says: Right against idle in 8–26 Hz (%), at: III.B, printed: 76.1 ± 14.8,
    data: {table: task_summary, column: mean, where: {task: SAO-RT vs SAO-ID}, within: 1}}
  p6: {says: Both against idle in 8–26 Hz (%), at: III.B, printed: 73.2 ± 11.9,
    data: {table: task_summary, column: mean, where: {task: SAO-BI vs SAO-ID}, within: 1}}
  pairs-f: {says: F over the six pairs, at: III.B, printed: 12.32,
    data: {table: statistics, column: statistic, within: 2,
      where: {test: rm_anova, contrast: 2 classes}}}
  pairs-df: {says: Error df of the F over pairs, at: III.B, printed: 90,
    product: [5, people-less-one]}
  pairs-p: {says: The pairs differ (p), at: III.B, printed: <0.01,
    p_value: {test: F, statistic: pairs-f, df: [5, pairs-df]},
    data: {table: statistics, column: p, where: {test: rm_anova, contrast: 2 classes}}}
  p1-p2: {says: P1 beats P2 (post-hoc p), at: III.B, printed: <0.05,
    data: {table: statistics, column: p_corrected, provided: {effect: ">0"},
      where: {test: posthoc, contrast: SAO-LF vs SAO-RT - SAO-LF vs SAO-BI}}}
  p1-p4: {says: P1 beats P4 (post-hoc p), at: III.B, printed: <0.05,
    data: {table: statistics, column: p_corrected, provided: {effect: ">0"},
      where: {test: posthoc, contrast: SAO-LF vs SAO-RT - SAO-RT vs SAO-BI}}}
  p1-p6: {says: P1 beats P6 (post-hoc p), at: III.B, printed: <0.05,
    data: {table: statistics, column: p_corrected, provided: {effect: ">0"},
      where: {test: posthoc, contrast: SAO-LF vs SAO-RT - SAO-BI vs SAO-ID}}}
  p1-p3: {says: P1 and P3 do not differ (post-hoc p), at: III.B, printed: ">0.05",
    data: {table: statistics, column: p_corrected,
      where: {test: posthoc, contrast: SAO-LF vs SAO-RT - SAO-LF vs SAO-ID}}}
  p1-p5: {says: P1 and P5 do not differ (post-hoc p), at: III.B, printed: ">0.05",
    data: {table: statistics, column: p_corrected,
      where: {test: posthoc, contrast: SAO-LF vs SAO-RT - SAO-RT vs SAO-ID}}}
  p3-p5: {says: P3 and P5 do not differ (post-hoc p), at: III.B, printed: ">0.05",
    data: {table: statistics, column: p_corrected,
      where: {test: posthoc, contrast: SAO-LF vs SAO-ID - SAO-RT vs SAO-ID}}}
  two-best-task: {says: Each person's best pair (%), at: III.B, printed: 82.9 ± 12.2,
    between: [p1, two-best-band],
    data: {table: selection_summary, column: mean, where: {n_classes: 2, selection: task},
      within: 1}}
  two-best-task-p: {says: The best pair beats P1 (p), at: III.B, printed: <0.01,
    notes: "P1 is among the pairs chosen from, so the difference cannot be negative.",
    data: {table: statistics, column: p,
      where: {test: paired_t, contrast: "2 classes: task - fixed"}}}
  two-best-person: {says: The best person with their best pair (%), at: III.B, printed: ">95",
    data: {table: selections, column: accuracy, where: {n_classes: 2, selection: task}, take: max}}
  two-best-band: {says: Each person's best pair and band (%), at: Abstract; III.B; IV,
    printed: 85.2 ± 11.2, between: [two-best-task, 100],
    notes: "It is the best of six pairs and eight bands, chosen on the folds that are reported.",
    data: {table: selection_summary, column: mean, where: {n_classes: 2, selection: task_and_band},
      within: 1}}
  p1-over-chance: {says: People over chance in P1, at: III.B, printed: 16,
    between: [0, best-task-over-chance],
    data: {table: selection_summary, column: above_chance, where: {n_classes: 2, selection: fixed},
      within: 1}}
  best-task-over-chance: {says: People over chance with their best pair, at: III.B, printed: 18,
    between: [p1-over-chance, best-band-over-chance],
    data: {table: selection_summary, column: above_chance, where: {n_classes: 2, selection: task},
      within: 1}}
  best-band-over-chance: {says: People over chance with their best pair and band, at: III.B,
    printed: 19, between: [best-task-over-chance, people],
    data: {table: selection_summary, column: above_chance,
      where: {n_classes: 2, selection: task_and_band}, within: 1}}
  usable: {says: People who reach 70 %, at: III.B, printed: 15, between: [0, people],
    data: {table: selections, column: accuracy, take: count, within: 1,
      where: {n_classes: 2, selection: fixed, accuracy: ">=70"}}}
  usable-share: {says: Share of people who reach 70 %, at: III.B, printed: 79.0,
    share: {count: usable, of: people}}
  illiterate: {says: People under 70 %, at: III.B, printed: 4, difference: [people, usable],
    data: {table: selection_summary, column: below_70, where: {n_classes: 2, selection: fixed},
      within: 1}}
  illiteracy: {says: Share of people under 70 %, at: III.B, printed: 21,
    share: {count: illiterate, of: people}}
  illiterate-selected: {says: People under 70 % with their best pair and band, at: III.B,
    printed: 2, between: [0, illiterate],
    data: {table: selection_summary, column: below_70,
      where: {n_classes: 2, selection: task_and_band}, within: 1}}
  illiteracy-selected: {says: Share under 70 % with the best pair and band, at: III.B,
    printed: 10.5, share: {count: illiterate-selected, of: people}}
  illiteracy-selected-again: {says: Share under 70 % with the best pair and band, at: IV,
    printed: ~10, same: illiteracy-selected}

  # Three classes
  t1: {says: "Left, right and both in 8–26 Hz (%)", at: III.C, printed: 58.7 ± 12.2,
    data: {table: task_summary, column: mean, where: {task: SAO-LF vs SAO-RT vs SAO-BI}, within: 1}}
  t2: {says: "Left, right and idle in 8–26 Hz (%)", at: III.C, printed: 66.2 ± 17.7,
    data: {table: task_summary, column: mean, where: {task: SAO-LF vs SAO-RT vs SAO-ID}, within: 1}}
  t3: {says: "Left, both and idle in 8–26 Hz (%)", at: III.C, printed: 58.7 ± 15.1,
    data: {table: task_summary, column: mean, where: {task: SAO-LF vs SAO-BI vs SAO-ID}, within: 1}}
  t4: {says: "Right, both and idle in 8–26 Hz (%)", at: III.C, printed: 60.7 ± 15.6,
    data: {table: task_summary, column: mean, where: {task: SAO-RT vs SAO-BI vs SAO-ID}, within: 1}}
  triples-f: {says: F over the four triples, at: III.C, printed: 14.99,
    data: {table: statistics, column: statistic, within: 2,
      where: {test: rm_anova, contrast: 3 classes}}}
  triples-df: {says: Error df of the F over triples, at: III.C, printed: 54,
    product: [3, people-less-one]}
  triples-p: {says: The triples differ (p), at: III.C, printed: <0.01,
    p_value: {test: F, statistic: triples-f, df: [3, triples-df]},
    data: {table: statistics, column: p, where: {test: rm_anova, contrast: 3 classes}}}
  t1-t2: {says: T2 beats T1 (post-hoc p), at: III.C, printed: <0.05,
    data: {table: statistics, column: p_corrected, provided: {effect: <0},
      where: {test: posthoc, contrast: SAO-LF vs SAO-RT vs SAO-BI - SAO-LF vs SAO-RT vs SAO-ID}}}
  t2-t3: {says: T2 beats T3 (post-hoc p), at: III.C, printed: <0.05,
    data: {table: statistics, column: p_corrected, provided: {effect: ">0"},
      where: {test: posthoc, contrast: SAO-LF vs SAO-RT vs SAO-ID - SAO-LF vs SAO-BI vs SAO-ID}}}
  t2-t4: {says: T2 beats T4 (post-hoc p), at: III.C, printed: <0.05,
    data: {table: statistics, column: p_corrected, provided: {effect: ">0"},
      where: {test: posthoc, contrast: SAO-LF vs SAO-RT vs SAO-ID - SAO-RT vs SAO-BI vs SAO-ID}}}
  t1-t3: {says: T1 and T3 do not differ (post-hoc p), at: III.C, printed: ">0.05",
    data: {table: statistics, column: p_corrected,
      where: {test: posthoc, contrast: SAO-LF vs SAO-RT vs SAO-BI - SAO-LF vs SAO-BI vs SAO-ID}}}
  t1-t4: {says: T1 and T4 do not differ (post-hoc p), at: III.C, printed: ">0.05",
    data: {table: statistics, column: p_corrected,
      where: {test: posthoc, contrast: SAO-LF vs SAO-RT vs SAO-BI - SAO-RT vs SAO-BI vs SAO-ID}}}
  t3-t4: {says: T3 and T4 do not differ (post-hoc p), at: III.C, printed: ">0.05",
    data: {table: statistics, column: p_corrected,
      where: {test: posthoc, contrast: SAO-LF vs SAO-BI vs SAO-ID - SAO-RT vs SAO-BI vs SAO-ID}}}
  three-over-chance: {says: People over chance with three classes, at: III.C, printed: 17,
    between: [0, people],
    data: {table: selection_summary, column: above_chance, where: {n_classes: 3, selection: fixed},
      within: 1}}
  three-best-task: {says: Choosing the triple adds little to T2, at: "III.C, Figure 6",
    data: {table: selection_summary}}
  three-best-band: {says: Each person's best triple and band (%), at: Abstract; III.C; IV; V,
    printed: 69.5 ± 16.2, between: [t2, 100],
    data: {table: selection_summary, column: mean, where: {n_classes: 3, selection: task_and_band},
      within: 1}}
  three-best-band-p: {says: The best triple and band beat T2 (p), at: III.C, printed: <0.05,
    data: {table: statistics, column: p,
      where: {test: paired_t, contrast: "3 classes: task_and_band - fixed"}}}

  # Four classes
  control: {says: Four classes before the cue (%), at: III.C, printed: 27.2 ± 1.9,
    data: {table: selection_summary, column: mean, where: {n_classes: 4, selection: control},
      within: 1}}
  four: {says: Four classes in 8–26 Hz (%), at: III.C; IV; V, printed: 53.3 ± 17.0,
    data: {table: selection_summary, column: mean, where: {n_classes: 4, selection: fixed},
      within: 1}}
  four-best-band: {says: Four classes in each person's best band (%), at: Abstract,
    printed: 55.9 ± 15.8, between: [four, 100],
    notes: "The abstract gives 55.9 %, for the selected band; the discussion and conclusion give
      53.3 %, for the fixed band.",
    data: {table: selection_summary, column: mean, where: {n_classes: 4, selection: band},
      within: 1}}
  four-over-chance: {says: People over chance with four classes, at: III.C, printed: 16,
    between: [0, people],
    data: {table: selection_summary, column: above_chance, where: {n_classes: 4, selection: fixed},
      within: 1}}
  four-gain: {says: Gain from choosing the band with four classes (points), at: III.C, printed: ~3,
    difference: [four-best-band, four],
    data: {table: statistics, column: effect, within: 1,
      where: {test: paired_t, contrast: "4 classes: band - fixed"}}}
  four-gain-p: {says: The best band beats 8–26 Hz with four classes (p), at: III.C, printed: 0.05,
    data: {table: statistics, column: p, within: 0.04,
      where: {test: paired_t, contrast: "4 classes: band - fixed"}}}
  lower-alpha-chosen: {says: People whose best band is lower alpha, at: "IV, Figure 9", printed: 0,
    data: {table: band_counts, column: count, where: {band: lower_alpha}, take: max, within: 1}}

  # Results stated without a number
  burst-erd: {says: ERD peaks half a second after the vibration burst, at: "III.A, Figure 2",
    data: {table: erd_curves}}
  task-erd: {says: "ERD is contralateral for one hand, bilateral for both, and weakest when idle",
    at: "Abstract; III.A, Figure 3", data: {table: erd_maps}}
  alpha-erd: {says: ERD is stronger in alpha than in beta, at: "III.A, Figure 3",
    data: {table: erd_maps}}
  c4: {says: C4 tells the classes apart best, at: "III.C, Figure 8", data: {table: r2_maps}}
