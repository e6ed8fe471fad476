"""Lathe's benchmarks. docs/performance.md describes the method; `./dev bench --help` the options."""
