title: A multi-class BCI based on somatosensory attentional orientation
analysis: multi-class
arms:
  SAO: [{cohort: sao, classes: [SAO-LF, SAO-RT, SAO-BI, SAO-ID], baseline: [-2, -1.2]}]
tasks:
  reference: [[SAO-LF, SAO-RT], [SAO-LF, SAO-RT, SAO-ID]]
physiology:
  burst: [-1, 0]
  curves: [-2, 5]
# Seconds from the cue.
timeline:
  Fixation cross: [-3, 5]
  Vibration, both wrists: [-1, -0.8]
  Cue: [0, 1.5]
  Imagined sensation: [0, 5]
  Rest, 1.5 to 3.5 s: [5, 8.5]
