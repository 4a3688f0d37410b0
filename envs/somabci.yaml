# For machines whose Python comes from conda. Packages come from the lock file alone:
#   conda env create -f envs/somabci.yaml && conda activate somabci && ./run quick
name: somabci
channels: [conda-forge, nodefaults]
dependencies:
  - python=3.11
  - pip
