"""Generators of the benchmarks' inputs. Each is seeded, so that every run measures the same bytes."""
