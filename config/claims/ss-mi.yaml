version: 1
title: Tactile selective sensation against motor imagery
citation: >-
  Yao, Sheng, Mrachacz-Kersting, Zhu, Farina and Jiang. Performance of Brain-Computer Interfacing
  Based on Tactile Selective Sensation and Motor Imagery. doi:10.1109/TNSRE.2017.2769686
transcription: >-
  Model-made, from the text of the accepted manuscript. Values shown only in figures are left out.
cohorts:
  SS: {ss-1: 31, ss-2: 20, ss-3: 16, ss-mi-hybrid: 13}
  MI: {mi-1: 38, mi-2: 12, ss-mi-hybrid: 13}

headlines:
  SS: {accuracy: ss-accuracy, people: ss-people, trials: 120, choices: 2,
    corrected_chance: chance, illiterate: ss-illiterate}
  MI: {accuracy: mi-accuracy, people: mi-people, trials: 120, choices: 2,
    corrected_chance: chance, illiterate: mi-illiterate}

derived:
  ss-illiterate: {sum: [figure1d.E.count, figure1d.D.count]}
  mi-illiterate: {sum: [figure4d.E.count, figure4d.D.count]}
  ss-exact-rate: {share: {count: ss-illiterate, of: ss-people}}
  mi-exact-rate: {share: {count: mi-illiterate, of: mi-people}}
  mi-one-not-in-ss: {difference: [table1.MI-1.people, table1.MI-1.also-in-ss]}
  fewest-mi-people: {sum: [mi-one-not-in-ss, both]}
  df-by-people: {difference: [both, 2]}
  points: {product: [both, 8]}
  df-by-points: {difference: [points, 2]}

tables:
  table1:
    says: The sets
    at: Table 1
    columns:
      arm: {says: Arm, text: true}
      set: {says: Set, text: true}
      classes: {says: Classes, text: true}
      device: {says: Device, text: true}
      channels: {says: EEG channels, data: {table: table1, column: channels, match: [arm, set]}}
      people: {says: People, data: {table: table1, column: subjects, match: [arm, set]}}
      also-in-ss: {says: Also in SS,
        data: {table: table1, column: also_in_first_arm, match: [arm, set]}}
      runs: {says: Runs, data: {table: table1, column: runs, match: [arm, set]}}
      # No column is compared: scores give the trials that were decoded, and these were recorded.
      trials: {says: Trials recorded per class, data: {table: table1}}
      baseline: {says: ERD/ERS baseline (s), text: true}
    rows:
      SS-1: [SS, Experiment one, "SS-L, SS-R", Neuroscan, 62, 31, ~, 4, 80, −1 to −0.2]
      SS-2: [SS, Experiment two, "SS-L, SS-R, SS-B, SS-S", g.Nautilus, 32, 20, ~, 6, 60, −2 to −1.2]
      SS-3: [SS, Experiment three, "SS-L, SAO-L, SS-R, SAO-R", Neuroscan, 62, 16, ~, 3, 60,
        −2 to −1.2]
      SS-4: [SS, Experiment four, "SS-L, SS-R, MI-L, MI-R", Neuroscan, 62, 13, ~, 10, 100,
        −1 to −0.2]
      MI-1: [MI, Experiment one, "MI-L, MI-R", Neuroscan, 62, 38, 11, 4, 80, −1 to −0.2]
      MI-2: [MI, Experiment two, "MIvib-L, MIvib-R", Neuroscan, 62, 12, ~, 4, 80, −1 to −0.2]
      MI-3: [MI, Experiment three, "SS-L, SS-R, MI-L, MI-R", Neuroscan, 62, 13, 13, 10, 100,
        −1 to −0.2]

# The paper gives no folds, so an accuracy may be 1 point off, and a count one session or person.
# One share alone often fits by chance, so each requires its whole distribution.
distributions:
  figure1b: {says: SS sessions by group, at: "III.A, Figure 1B", of: ss-sessions,
    shares: {E: 3.75, D: 23.75, C: 28.75, B: 26.26, A: 17.5}, edges: [0, chance, 70, 80, 90, 100],
    data: {table: groups, column: share, arm: SS, where: {level: session}, match: group,
      within: 1.3, requires: figure1b}}
  figure1d: {says: SS people by group, at: "III.A, Figure 1D", of: ss-people,
    shares: {E: 1.75, D: 22.81, C: 26.32, B: 31.58, A: 17.54}, edges: [0, chance, 70, 80, 90, 100],
    data: {table: groups, column: share, arm: SS, where: {level: person}, match: group,
      within: 1.8, requires: figure1d}}
  figure4b: {says: MI sessions by group, at: "III.D, Figure 4B", of: mi-sessions,
    shares: {E: 19.05, D: 19.05, C: 23.81, B: 19.05, A: 19.05}, edges: [0, chance, 70, 80, 90, 100],
    data: {table: groups, column: share, arm: MI, where: {level: session}, match: group,
      within: 1.6, requires: figure4b}}
  figure4d: {says: MI people by group, at: "III.D, Figure 4D", of: mi-people,
    shares: {E: 13.95, D: 16.28, C: 30.23, B: 20.93, A: 18.60}, edges: [0, chance, 70, 80, 90, 100],
    data: {table: groups, column: share, arm: MI, where: {level: person}, match: group,
      within: 2.4, requires: figure4d}}

claims:
  # Who took part
  ss-people: {says: People in SS, at: Abstract; II.A; III.A; V, printed: 57,
    data: {table: summary, column: n, arm: SS, where: {level: person}}}
  ss-people-again: {says: People in SS, at: IV.A, printed: 53, same: ss-people}
  ss-sessions: {says: SS sessions, at: Abstract; II.A; III.A; IV.A; V, printed: 80,
    sum: [table1.SS-1.people, table1.SS-2.people, table1.SS-3.people, table1.SS-4.people],
    data: {table: summary, column: n, arm: SS, where: {level: session}}}
  mi-people: {says: People in MI, at: Abstract; II.A; III.D; V, printed: 43,
    data: {table: summary, column: n, arm: MI, where: {level: person}}}
  mi-sessions: {says: MI sessions, at: Abstract; II.A; III.D, printed: 63,
    sum: [table1.MI-1.people, table1.MI-2.people, table1.MI-3.people],
    data: {table: summary, column: n, arm: MI, where: {level: session}}}
  both: {says: People in both arms, at: Abstract; III.E; IV.B, printed: 24,
    sum: [table1.MI-1.also-in-ss, table1.MI-3.also-in-ss], data: {table: overlap, column: n}}
  mi-people-in-table1:
    says: People in MI, held against Table 1's brackets
    at: Table 1; II.A
    printed: 43
    between: [fewest-mi-people, mi-sessions]
    readings:
      - {says: MI one's bracket leaves out people who are already counted in MI three,
        between: [table1.MI-1.people, mi-sessions]}
    notes:
      - {says: "On the first reading, MI one has this many people who are not in SS",
        difference: [table1.MI-1.people, table1.MI-1.also-in-ss]}
      - {says: Those in both arms are added, sum: [mi-one-not-in-ss, both]}
      - {says: "Figure 4D supports 43, as its share of 13.95 % shows",
        share: {count: mi-under-chance, of: mi-people}}
    data: {table: summary}
  ss-women: {says: Women in SS, at: II.A, printed: 20, between: [0, ss-people],
    no_table: sex is not analysed}
  mi-women: {says: Women in MI, at: II.A, printed: 10, between: [0, mi-people],
    no_table: sex is not analysed}
  ss-age: {says: Age in SS (years), at: II.A, printed: 23.2 ± 2.9, between: [youngest, oldest],
    no_table: age is not analysed}
  mi-age: {says: Age in MI (years), at: II.A, printed: 22.2 ± 2.5, between: [youngest, oldest],
    no_table: age is not analysed}
  youngest: {says: Lowest age (years), at: IV.C, printed: 19, no_table: age is not analysed}
  oldest: {says: Highest age (years), at: IV.C, printed: 42, no_table: age is not analysed}
  age: {says: Mean age of everyone (years), at: IV.C, printed: 22, no_table: age is not analysed}
  right-handed: {says: Handedness, at: II.A; IV.C, no_table: handedness is not analysed,
    notes: "II.A says that all people were right-handed, and IV.C that most were."}
  ss-2-trials: {says: Trials in SS two, at: II.D, printed: 240, product: [4, table1.SS-2.trials]}
  ss-3-trials: {says: Trials in SS three, at: II.D, printed: 120, product: [2, table1.SS-3.trials]}
  ss-4-trials: {says: Trials in SS four, at: II.D, printed: 400, product: [4, table1.SS-4.trials]}
  chance:
    says: Chance level at p = 0.01 (%)
    at: II.H; IV.B; V
    printed: 61.67
    chance: {trials: [2, 60], classes: 2, p: 0.01}
    notes:
      - {says: "The level is two-sided, and a one-sided one is lower",
        chance: {trials: [2, 60], classes: 2, p: 0.01, sides: 1}}
      - It holds for one fixed band; the best of eight bands passes it more often by chance.
    data: {table: sessions, column: chance, take: max}

  # Accuracy
  ss-session-accuracy: {says: SS accuracy over sessions (%), at: III.A, printed: 78.7 ± 11.2,
    within_groups: figure1b,
    data: {table: summary, column: mean, arm: SS, where: {level: session}, within: 1,
      requires: [ss-session-accuracy, figure1b]}}
  ss-accuracy: {says: SS accuracy over people (%), at: Abstract; III.A; IV.A; V,
    printed: 79.8 ± 10.6, within_groups: figure1d,
    notes: "Each person enters with their best session, in the best of eight bands, chosen on the
      folds that are reported.",
    data: {table: summary, column: mean, arm: SS, where: {level: person}, within: 1}}
  mi-session-accuracy: {says: MI accuracy over sessions (%), at: III.D, printed: 76.0 ± 13.2,
    within_groups: figure4b,
    data: {table: summary, column: mean, arm: MI, where: {level: session}, within: 1,
      requires: [mi-session-accuracy, figure4b]}}
  mi-accuracy: {says: MI accuracy over people (%), at: Abstract; III.D, printed: 77.2 ± 13.3,
    within_groups: figure4d,
    data: {table: summary, column: mean, arm: MI, where: {level: person}, within: 1}}

  # Illiteracy
  ss-usable: {says: SS people who reach 70 %, at: Abstract, printed: 43,
    sum: [figure1d.C.count, figure1d.B.count, figure1d.A.count],
    data: {table: subjects, column: accuracy, arm: SS, where: {accuracy: ">=70"}, take: count,
      within: 1, requires: figure1d}}
  ss-usable-share: {says: Share of SS people who reach 70 %, at: Abstract, printed: 75.4,
    share: {count: ss-usable, of: ss-people}}
  mi-usable-share: {says: Share of MI people who reach 70 %, at: Abstract, printed: 69.7,
    share: {count: [figure4d.C.count, figure4d.B.count, figure4d.A.count], of: mi-people}}
  ss-illiteracy: {says: Share of SS people under 70 %, at: IV.B; V, printed: 24.56,
    share: {count: ss-illiterate, of: ss-people},
    data: {table: summary, column: below_70_share, arm: SS, where: {level: person}, within: 1.8,
      requires: figure1d}}
  ss-illiteracy-again: {says: Share of the SS population (as people) under 70 %, at: IV.A,
    printed: 27.5, share: {count: ss-illiterate, of: ss-people},
    readings: [{says: "the population is the 80 sessions, which the same sentence names",
      share: {count: [figure1b.E.count, figure1b.D.count], of: ss-sessions}}]}
  mi-illiteracy: {says: Share of MI people under 70 %, at: IV.B, printed: 30.3,
    share: {count: mi-illiterate, of: mi-people},
    data: {table: summary, column: below_70_share, arm: MI, where: {level: person}, within: 2.4,
      requires: figure4d}}
  illiteracy-gap: {says: SS illiteracy is this far below MI's (points), at: IV.B, printed: 5.76,
    difference: [mi-exact-rate, ss-exact-rate]}
  literature-gap: {says: SS illiteracy is this far below other papers' MI (points), at: IV.B,
    printed: ~20, no_table: it rests on the rates of other studies}
  ss-under-chance: {says: SS people under chance, at: V, printed: 1, same: figure1d.E.count,
    data: {table: groups, column: count, arm: SS, where: {level: person, group: E}, within: 1,
      requires: figure1d}}
  mi-under-chance: {says: MI people under chance, at: V, printed: 6, same: figure4d.E.count,
    data: {table: groups, column: count, arm: MI, where: {level: person, group: E}, within: 1,
      requires: figure4d}}
  ss-under-chance-share: {says: Share of SS people under chance, at: IV.B, printed: 1.57,
    share: {count: ss-under-chance, of: ss-people}}
  ss-under-chance-share-again: {says: Share of SS people under chance, at: V, printed: 1.57,
    share: {count: ss-under-chance, of: ss-people}}
  mi-under-chance-share: {says: Share of MI people under chance, at: IV.B; V, printed: 13.95,
    share: {count: mi-under-chance, of: mi-people}}
  less-illiteracy:
    says: SS has less illiteracy than MI (no test is printed)
    at: IV.B; V
    notes:
      - {says: Under 70 %,
        fisher: {counts: [ss-illiterate, mi-illiterate], n: [ss-people, mi-people]}}
      - {says: Under chance,
        fisher: {counts: [ss-under-chance, mi-under-chance], n: [ss-people, mi-people]}}
      - {says: The means, welch: {means: [ss-accuracy, mi-accuracy], n: [ss-people, mi-people]}}
      - All three tests ignore that 24 people are in both arms.
    data: {table: summary}

  # Bands, and the people in both arms
  ss-bands: {says: SS accuracy differs between bands (p), at: III.C, printed: <0.05,
    data: {table: statistics, column: p, arm: SS, where: {test: rm_anova, contrast: bands}}}
  ss-upper-alpha: {says: Upper alpha beats lower alpha in SS (post-hoc p), at: Abstract; III.C,
    printed: <0.05,
    data: {table: statistics, column: p_corrected, arm: SS, provided: {effect: <0},
      where: {test: posthoc, contrast: lower_alpha - upper_alpha}}}
  mi-upper-alpha: {says: Upper alpha beats lower alpha in MI (post-hoc p), at: Abstract; III.C,
    printed: <0.05,
    data: {table: statistics, column: p_corrected, arm: MI, provided: {effect: <0},
      where: {test: posthoc, contrast: lower_alpha - upper_alpha}}}
  shared-ss-upper-alpha: {says: "Upper alpha beats lower alpha in SS, in people who did both (p)",
    at: "III.E, Figure 5D", printed: <0.05,
    data: {table: statistics, column: p, provided: {effect: ">0"},
      where: {test: paired_t, contrast: upper_alpha - lower_alpha (people also in MI)}}}
  shared-mi-upper-alpha: {says: "Upper alpha beats lower alpha in MI, in people who did both (p)",
    at: "III.E, Figure 5D", printed: <0.05,
    data: {table: statistics, column: p, provided: {effect: ">0"},
      where: {test: paired_t, contrast: upper_alpha - lower_alpha (people also in SS)}}}
  r: {says: Correlation of SS with MI over all bands, at: IV.B, printed: 0.73,
    data: {table: statistics, column: statistic, where: {test: pearson, contrast: all_bands},
      within: 0.05}}
  r-squared: {says: R² of SS with MI over all bands, at: III.E; IV.B, printed: 0.54, square: r}
  r-p: {says: SS correlates with MI over all bands (p), at: III.E, printed: <0.05,
    p_value: {test: r, statistic: r, df: df-by-people},
    readings: [{says: each person's eight bands are eight points,
      p_value: {test: r, statistic: r, df: df-by-points}}],
    notes: The paper prints no df for this test.,
    data: {table: statistics, column: p, where: {test: pearson, contrast: all_bands}}}
  all-bands-p: {says: SS beats MI over all bands (p), at: "III.E, Figure 5A", printed: 0.002,
    notes: "It pools several bands from each of 24 people; those points are not independent.",
    data: {table: statistics, column: p, where: {test: paired_t, contrast: all_bands},
      provided: {effect: ">0"}, within: 0.008}}
  beta-p: {says: SS beats MI in beta (p), at: "Abstract; III.E, Figure 5B; V", printed: <0.05,
    data: {table: statistics, column: p, where: {test: paired_t, contrast: beta},
      provided: {effect: ">0"}}}
  selected-band-p: {says: SS against MI in the selected band (p), at: "III.E, Figure 5C",
    printed: 0.49,
    data: {table: statistics, column: p, where: {test: paired_t, contrast: selected_band},
      within: 0.2}}
  shared-usable-ss: {says: People in both arms who reach 70 % in SS, at: III.E, printed: 17,
    between: [0, both], data: {table: overlap, column: usable_first, within: 1}}
  shared-usable-mi: {says: People in both arms who reach 70 % in MI, at: III.E, printed: 16,
    between: [0, both], data: {table: overlap, column: usable_second, within: 1}}
  shared-usable-either: {says: People in both arms who reach 70 % in either, at: III.E, printed: 20,
    between: [shared-usable-ss, both], data: {table: overlap, column: usable_either, within: 1}}

  # Results stated without a number
  contralateral-erd: {says: ERD in SS is stronger opposite the attended hand,
    at: "III.B, Figure 2", data: {table: erd}}
  erd-by-group: {says: The two tasks' ERD maps differ more in the better groups,
    at: "III.B, Figure 2; IV.A", data: {table: erd_maps}}
  upper-alpha-r2: {says: R² is higher in upper than in lower alpha, at: "III.C, Figure 3",
    data: {table: r2_maps}}
  beta-r2: {says: R² at 22 Hz lies over somatosensory cortex in SS alone, at: "III.E, Figure 6",
    data: {table: r2_maps}}

  # Quoted from other papers
  quoted-sssep-illiteracy: {says: Illiteracy in a quoted SSSEP study (%), at: IV.A,
    printed: 93.75, share: {count: 15, of: 16}}
  quoted-r: {says: Correlation in a quoted study of illusory stimulation, at: IV.B, printed: 0.69,
    no_table: it is quoted from another study}
  quoted-r-squared: {says: R² in a quoted study of illusory stimulation, at: IV.B, printed: 0.47,
    square: quoted-r}
  quoted-mi-illiteracy: {says: MI illiteracy in the authors' hybrid study (%), at: IV.B,
    printed: 63.64,
    notes: [{says: "Table 1 gives that study 13 people, and its three quoted rates fit 11",
      share: {of: 11}}], no_table: it is quoted from another study}
  quoted-ss-illiteracy: {says: SS illiteracy in the authors' hybrid study (%), at: IV.B,
    printed: 54.55, no_table: it is quoted from another study}
  quoted-hybrid-illiteracy: {says: Hybrid illiteracy in the authors' hybrid study (%), at: IV.B,
    printed: 9.09, no_table: it is quoted from another study}
