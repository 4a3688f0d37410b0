version: 1
# What bare `snakemake` and `somabci run` make.
studies: [ss-mi]
# A page for each person, in every study.
# report: {people: true}
# A local copy of PhysioNet's eegmmidb (the folder that holds S001/). Without it, it is downloaded.
# physionet_folder: ~/data/eegmmidb
# PhysioNet's mirror, for when its own server is slow or down.
# physionet_url: https://physionet-open.s3.amazonaws.com/eegmmidb/1.0.0/
