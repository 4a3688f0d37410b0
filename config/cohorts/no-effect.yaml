title: Stand-ins whose classes do not differ
source:
  kind: simulated
  effect: 0
  cap: nautilus-32
  sfreq: 128
  runs: 3
  trials_per_class: 60
  sessions: 2
  subjects: [
    N01, N02, N03, N04, N05, N06, N07, N08, N09, N10, N11, N12, N13, N14, N15, N16, N17,
    N18, N19, N20, N21, N22, N23, N24, N25, N26, N27, N28, N29, N30, N31, N32, N33, N34,
    N35, N36, N37, N38, N39, N40, N41, N42, N43, N44, N45, N46, N47, N48, N49, N50]
events: {left: 1, right: 2}
