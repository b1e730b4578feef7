"""The papers' tables and the benchmarks. Run each as `python -m experiments.NAME`."""
