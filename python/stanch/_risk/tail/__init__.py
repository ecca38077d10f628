"""Probabilities of tail events, by importance sampling."""
