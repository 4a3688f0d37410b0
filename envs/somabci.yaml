# The environment of every rule under `snakemake --sdm conda`; somabci.post-deploy.sh fills it.
# It also serves machines whose Python comes from conda:
#   conda env create -f envs/somabci.yaml && conda activate somabci && ./run quick
name: somabci
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
