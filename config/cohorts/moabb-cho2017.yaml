title: MOABB's Cho2017, left and right hand
citation: Hohyun Cho et al. 2017, doi:10.5524/100295
license: CC-BY-4.0
source: {kind: moabb, dataset: Cho2017}
events: {left: left_hand, right: right_hand}
mains: 60
