# conda env create -f environment.yml, from the project's folder.
name: psga
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.lock
      - -e .
