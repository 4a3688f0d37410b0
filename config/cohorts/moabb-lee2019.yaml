title: MOABB's Lee2019_MI, left and right hand
citation: Min-Ho Lee et al. 2019, doi:10.5524/100542
license: GPL-3.0
source: {kind: moabb, dataset: Lee2019_MI}
events: {left: left_hand, right: right_hand}
mains: 60
