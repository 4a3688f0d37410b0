title: MOABB's GrosseWentrup2009, left and right hand
citation: Moritz Grosse-Wentrup et al. 2009, doi:10.1109/TBME.2008.2009768
license: CC-BY-4.0
source: {kind: moabb, dataset: GrosseWentrup2009}
events: {left: left_hand, right: right_hand}
mains: 50
