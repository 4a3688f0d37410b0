title: MOABB's BNCI2014_004, left and right hand
citation: R. Leeb et al. 2007, doi:10.1109/TNSRE.2007.906956
license: CC-BY-ND-4.0
source: {kind: moabb, dataset: BNCI2014_004}
events: {left: left_hand, right: right_hand}
mains: 50
