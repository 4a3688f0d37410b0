title: Tactile selective sensation against motor imagery
citation: >-
  Yao, Sheng, Mrachacz-Kersting, Zhu, Farina and Jiang. Performance of Brain-Computer Interfacing
  Based on Tactile Selective Sensation and Motor Imagery. doi:10.1109/TNSRE.2017.2769686
analysis: two-class
arms:
  SS:
    - {name: Experiment one, cohort: ss-1, classes: [SS-L, SS-R], baseline: [-1, -0.2]}
    - {name: Experiment two, cohort: ss-2, classes: [SS-L, SS-R], baseline: [-2, -1.2]}
    - {name: Experiment three, cohort: ss-3, classes: [SS-L, SS-R], baseline: [-2, -1.2]}
    - {name: Experiment four, cohort: ss-mi-hybrid, classes: [SS-L, SS-R], baseline: [-1, -0.2]}
  MI:
    - {name: Experiment one, cohort: mi-1, classes: [MI-L, MI-R], baseline: [-1, -0.2]}
    - {name: Experiment two, cohort: mi-2, classes: [MIvib-L, MIvib-R], baseline: [-1, -0.2]}
    - {name: Experiment three, cohort: ss-mi-hybrid, classes: [MI-L, MI-R], baseline: [-1, -0.2]}
