"""Loadings from a covariance matrix or a history. Both work on correlations, so that calm assets count like wild."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._base.arrays import first, ratio
from .._base.errors import InputError, warn
from .._base.types import Floats, Labels

NOISE = 1e-10  # an eigenvalue under this share of the largest is rounding
ROUNDED = 0.05  # a matrix that was written with a few digits may be off by this much in a correlation
WORTH_A_WARNING = 1e-4
MOST_ROUNDS = 200
SETTLED = 1e-5  # a round that moves no share of a variance by more ends the fit


class Fit(NamedTuple):
    loadings: Floats  # [asset, factor], the strongest factor first
    residual: Floats


def of_covariance(covariance: Floats, labels: Labels) -> Fit:
    if len(covariance) == 0:
        raise InputError("covariance is empty; give a row and a column for each asset")
    variances = covariance.diagonal()
    if (asset := first(variances < 0)) is not None:
        raise InputError(f"the variance of {labels[asset]} is {variances[asset]:g}; it cannot be negative")
    if len(variances) > 1 and (variances == 1).all():
        warn("covariance has ones on its diagonal, so each volatility is 100%; multiply correlations by volatilities")
    volatility = np.sqrt(variances)
    units = np.where(volatility > 0, volatility, volatility.max() or 1.0)
    correlation = covariance / np.outer(units, units)
    _require_symmetry(covariance, correlation, labels)
    strengths, directions = np.linalg.eigh((correlation + correlation.T) / 2)
    kept = np.flatnonzero(strengths > NOISE * strengths[-1])[::-1]
    loadings = directions[:, kept] * np.sqrt(strengths[kept])
    loadings *= ratio(np.sign(volatility), np.linalg.norm(loadings, axis=1))[:, None]
    _require_little_change(correlation, loadings @ loadings.T, labels)
    return Fit(_upward(loadings * volatility[:, None]), np.zeros(len(covariance)))


def _require_symmetry(covariance: Floats, correlation: Floats, labels: Labels) -> None:
    gaps = np.abs(correlation - correlation.T)
    row, column = np.unravel_index(gaps.argmax(), gaps.shape)
    if gaps[row, column] > ROUNDED:
        raise InputError(
            f"covariance is not symmetric: it has {covariance[row, column]:g} for {labels[row]} with {labels[column]}, "
            f"and {covariance[column, row]:g} the other way round; fill in both halves"
        )


def _require_little_change(given: Floats, possible: Floats, labels: Labels) -> None:
    """The `possible` correlations are the `given` ones without their negative eigenvalues."""
    changes = np.abs(possible - (given + given.T) / 2)
    cell = row, column = np.unravel_index(changes.argmax(), changes.shape)
    fault = (
        f"covariance is not positive semidefinite: the correlation of {labels[row]} with {labels[column]} would have "
        f"to be {possible[cell]:.4g}, and not {given[cell]:.4g}"
    )
    if changes[cell] > ROUNDED:
        raise InputError(f"{fault}; correct it, give it with more digits, or give the history that it comes from")
    if changes[cell] > WORTH_A_WARNING:
        warn(f"{fault}. Rounding can bring that about, so it is changed")


def of_history(history: Floats, factors: int) -> Fit:
    """By principal axes: the factors explain the correlations, and the residual is what they leave of a variance.

    Principal components would also explain some of each asset's own noise, and so overstate the correlations.
    """
    deviations = history - history.mean(axis=0)
    lengths = np.linalg.norm(deviations, axis=0) * (np.ptp(history, axis=0) > 0)
    scores = ratio(deviations, lengths)  # scores.T @ scores is the matrix of correlations
    whole = (lengths > 0).astype(float)
    _, roots, axes = np.linalg.svd(scores, full_matrices=False)
    basis = axes[:factors].T
    loadings = basis * roots[:factors]
    own = np.zeros(len(whole))
    for _ in range(MOST_ROUNDS):
        before, own = own, np.maximum(whole - (loadings**2).sum(axis=1), 0)
        if np.abs(own - before).max() < SETTLED:
            break
        basis, loadings = _next_axes(scores, own, basis)
    loadings = loadings / np.maximum(np.linalg.norm(loadings, axis=1, keepdims=True), 1)
    volatility = lengths / np.sqrt(len(history) - 1)
    own = np.maximum(1 - (loadings**2).sum(axis=1), 0)
    return Fit(_upward(loadings * volatility[:, None]), np.sqrt(own) * volatility)


def _next_axes(scores: Floats, own: Floats, basis: Floats) -> tuple[Floats, Floats]:
    """One step of subspace iteration on the correlations less the `own` variances: a new basis, and its loadings."""

    def common(vectors: Floats) -> Floats:
        return scores.T @ (scores @ vectors) - own[:, None] * vectors

    basis, _ = np.linalg.qr(common(basis) + basis)  # adding the basis keeps negative eigenvalues from leading
    strengths, turn = np.linalg.eigh(basis.T @ common(basis))
    basis = basis @ turn[:, ::-1]
    return basis, basis * np.sqrt(np.maximum(strengths[::-1], 0))


def _upward(loadings: Floats) -> Floats:
    """Each factor with the sign under which it lifts the assets on the whole."""
    return np.ascontiguousarray(loadings * np.where(loadings.sum(axis=0) < 0, -1.0, 1.0))
