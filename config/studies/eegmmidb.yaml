title: Executed against imagined hand movement, on PhysioNet's public recordings
analysis: two-class
arms:
  executed: [{cohort: eegmmidb-executed, classes: [left, right]}]
  imagined: [{cohort: eegmmidb-imagined, classes: [left, right]}]
