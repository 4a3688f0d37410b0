title: MOABB's Schirrmeister2017, left and right hand
citation: Robin Tibor Schirrmeister et al. 2017, doi:10.1002/hbm.23730
license: CC-BY-4.0
source: {kind: moabb, dataset: Schirrmeister2017}
events: {left: left_hand, right: right_hand}
mains: 50
