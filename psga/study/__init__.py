"""The experiments: `params.yaml` goes in, and tables with one row a run come out."""
