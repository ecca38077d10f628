"""Probabilities of tail events, by importance sampling that splitting checks."""
