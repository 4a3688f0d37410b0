# The study behind docs/findings.md.
title: What the decoder and the analyst's choices do to 23 people of PhysioNet's public recordings
extends: eegmmidb
sample: {in_all_arms: 23, per_set: 23}   # subjects 1 to 23
decoders: [tangent-space, mdm, shrinkage-csp-lda]
sensitivity: standard
