title: MOABB's Weibo2014, left and right hand
citation: Weibo Yi et al. 2014, doi:10.1371/journal.pone.0114853
license: CC0-1.0
source: {kind: moabb, dataset: Weibo2014}
events: {left: left_hand, right: right_hand}
mains: 50
