"""Linear-threshold graphs, against pynetim and CyNetDiff, all on one thread."""

import networkx as nx
import numpy as np
import pynetim
from cynetdiff.utils import networkx_to_lt_model

import stanch
from harness import timed
from networks import linear_threshold

TRIALS = 10_000


def pynetim_graph(impact):
    edges = impact.tocoo()
    return pynetim.IMGraph(
        list(zip(edges.col.tolist(), edges.row.tolist(), strict=True)), edges.data.tolist(), renumber=False
    )


def estimators(impact, problem, seeds):
    theirs = pynetim.LinearThresholdModel(pynetim_graph(impact), set(seeds))
    graph = nx.from_scipy_sparse_array(impact.T, create_using=nx.DiGraph, edge_attribute="influence")
    model = networkx_to_lt_model(graph, rng=0)[0]
    return {
        "stanch": lambda: problem.expected_value(rescued=seeds, samples=TRIALS, seed=0, threads=1).mean,
        "pynetim": lambda: theirs.run_monte_carlo_diffusion(TRIALS, random_seed=0),
        "CyNetDiff": lambda: model.compute_marginal_gains(seeds, [], TRIALS)[0],
    }


def run():
    for name, nodes, degree in (("dense", 1000, 999), ("sparse", 1000, 8), ("sparse", 50_000, 8)):
        impact = linear_threshold(nodes, degree)
        problem = stanch.RescueProblem(impact, stanch.Uniform(0, 1))
        results = {peer: timed(work, 3) for peer, work in estimators(impact, problem, list(range(10))).items()}
        lead = min(results["pynetim"][0], results["CyNetDiff"][0]) / results["stanch"][0]
        times = ", ".join(f"{peer} {s / TRIALS * 1e6:.1f} µs ({mean:.1f})" for peer, (s, mean) in results.items())
        print(f"{name}, {nodes:,} nodes, a trial (mean spread): {times}; {lead:.2f}x the faster peer")

    impact = linear_threshold(1000, 999)
    problem, celf = (
        stanch.RescueProblem(impact, stanch.Uniform(0, 1)),
        pynetim.CELFAlgorithm(pynetim_graph(impact), "LT"),
    )
    ours = timed(
        lambda: np.flatnonzero(
            problem.solve(method="greedy-int", max_firms=10, samples=1000, seed=0, threads=1).payments
        )
    )
    theirs = timed(lambda: celf.run(10, mc_rounds=1000, show_progress=False, random_seed=0))
    for name, (seconds, seeds) in (("stanch", ours), ("pynetim's CELF", theirs)):
        spread = problem.expected_value(rescued=seeds, samples=100_000, seed=1)
        print(f"10 seeds from 1000 samples, {name}: {seconds:.2f} s, spread {spread.mean:.1f} ± {spread.stderr:.1f}")
