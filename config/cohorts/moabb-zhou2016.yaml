title: MOABB's Zhou2016, left and right hand
citation: Bangyan Zhou et al. 2016, doi:10.1371/journal.pone.0162657
license: CC-BY-4.0
source: {kind: moabb, dataset: Zhou2016}
events: {left: left_hand, right: right_hand}
mains: 50
