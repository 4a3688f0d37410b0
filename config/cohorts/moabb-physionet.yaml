title: MOABB's PhysionetMI, left and right hand
citation: Gerwin Schalk et al. 2004, doi:10.1109/TBME.2004.827072
license: ODC-By-1.0
source: {kind: moabb, dataset: PhysionetMI}
events: {left: left_hand, right: right_hand}
mains: 60
