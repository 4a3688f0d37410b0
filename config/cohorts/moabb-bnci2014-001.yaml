title: MOABB's BNCI2014_001, left and right hand
citation: Michael Tangermann et al. 2012, doi:10.3389/fnins.2012.00055
license: CC-BY-ND-4.0
source: {kind: moabb, dataset: BNCI2014_001}
events: {left: left_hand, right: right_hand}
mains: 50
