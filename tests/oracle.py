"""Slow, obvious statements of the model, and generators of small cases."""

import itertools

import numpy as np

import stanch


def random_network(rng, firms=None, assets=None, held=0.8, **options):
    """A network in which nobody fails unshocked. With `assets`, firms share that many."""
    firms = firms or int(rng.integers(1, 14))
    holdings = rng.random((firms, firms)) * (rng.random((firms, firms)) < 0.5) * (1 - np.eye(firms))
    holdings *= rng.uniform(0, held, firms) / np.maximum(holdings.sum(axis=0), 1e-9)
    shares = None if assets is None else rng.dirichlet(np.full(firms, 0.5), assets).T
    prices = rng.lognormal(2, 0.7, assets or firms)
    values = stanch.Network(holdings, prices, 0, 0, asset_shares=shares).market_values
    thresholds, costs = values * rng.uniform(0.55, 0.98, firms), values * rng.uniform(0, 0.4, firms)
    return stanch.Network(holdings, prices, thresholds, costs, asset_shares=shares, **options)


def book_values(net, returns, failed):
    assets = net.prices * (1 + returns)
    own = assets if net.asset_shares is None else net.asset_shares @ assets
    return np.linalg.solve(np.eye(len(net)) - net.holdings, own - net.failure_costs * failed)


def cascade(net, returns, payments=0.0, worst=False):
    """Each firm's wave, by solving the whole system again after each."""
    limit = net.thresholds / (1 - net.holdings.sum(axis=0))
    limit = limit - 1e-9 * np.maximum(limit, book_values(net, 0.0, 0.0))
    wave = np.full(len(net), int(worst))
    while ((failing := book_values(net, returns, wave > 0) + payments < limit) != (wave > 0)).any():
        wave = np.where(failing, np.where(wave > 0, wave, wave.max() + 1), 0)
    return wave


def saved_by(impact, shortfall, payments, rescued=False):
    """The reverse cascade."""
    saved = np.zeros(len(shortfall), dtype=bool) | rescued
    while ((more := saved | (impact @ saved + payments >= shortfall * (1 - 1e-9))) != saved).any():
        saved = more
    return saved


def discount(impact, shortfall, budget):
    """The payments of cost-adjusted DiscountFrac."""
    payments = np.zeros(len(shortfall))
    while not (saved := saved_by(impact, shortfall, payments)).all():
        need = shortfall - impact @ saved
        pick = max(np.flatnonzero(~saved), key=lambda firm: impact[~saved, firm].sum() / need[firm])
        if payments.sum() + need[pick] > budget:
            break
        payments[pick] = need[pick]
    return payments


def weight_per_cost(impact, shortfall, weights, budget):
    """The weight that the simple greedy saves."""
    payments = np.zeros(len(shortfall))
    while True:
        saved = saved_by(impact, shortfall, payments)
        need = shortfall - impact @ saved
        affordable = np.flatnonzero(~saved & (need <= budget - payments.sum()))
        if len(affordable) == 0:
            return weights @ saved
        pick = max(affordable, key=lambda firm: weights[firm] / need[firm])
        payments[pick] = need[pick]


def subset_costs(impact, shortfall, mode):
    """Every subset as a row of 0 and 1, and the least that saving it costs."""
    size = len(shortfall)
    subsets = np.arange(2**size)[:, None] >> np.arange(size) & 1
    need = np.maximum(shortfall - subsets @ impact.T, 0)
    if mode == "prevent":
        return subsets, (need * subsets).sum(axis=1)
    costs = np.r_[0, np.full(2**size - 1, np.inf)]
    for members, last in itertools.product(range(size), repeat=2):
        before = np.flatnonzero((subsets.sum(axis=1) == members) & (subsets[:, last] == 0))
        costs[before + 2**last] = np.minimum(costs[before + 2**last], costs[before] + need[before, last])
    return subsets, costs


def brute_force(impact, shortfall, weights, budget, mode):
    subsets, costs = subset_costs(impact, shortfall, mode)
    return (subsets @ weights)[costs <= budget].max()


FAMILIES = ("random", "ring", "star", "core")


def cluster(rng, family, size=10):
    """Strongly coupled firms: impacts and shortfalls."""
    shortfall, links = rng.uniform(0.5, 1.5, size), np.zeros((size, size))
    if family == "random":
        links = (rng.random((size, size)) < 0.25) / 3
    elif family == "ring":
        links = 0.6 * np.roll(np.eye(size), 1, axis=0) + 0.35 * np.roll(np.eye(size), -1, axis=0)
    elif family == "star":
        shortfall[0] *= 4
        links[1:, 0], links[0, 1:] = 0.7, 0.1
    else:
        shortfall[:3] *= 2.5
        links[:3, :3], links[3:, :3] = 0.35, 0.5 * (rng.random((size - 3, 3)) < 0.6)
    return links * shortfall[:, None] * rng.uniform(0.6, 1.4, (size, size)) * (1 - np.eye(size)), shortfall


def clustered_problem(rng, family, mode, clusters=12, heaviest=1):
    """Shuffled clusters as one problem, and the least cost of each whole weight, by brute force."""
    from scipy.linalg import block_diag

    parts = [cluster(rng, family) for _ in range(clusters)]
    weights, cheapest = rng.integers(1, heaviest + 1, (clusters, 10)), np.zeros(1)
    for (impact, shortfall), own in zip(parts, weights, strict=True):
        subsets, costs = subset_costs(impact, shortfall, mode)
        merged, totals = np.full(len(cheapest) + own.sum(), np.inf), subsets @ own
        for weight in np.unique(totals):
            span = slice(weight, weight + len(cheapest))
            merged[span] = np.minimum(merged[span], cheapest + costs[totals == weight].min())
        cheapest = merged
    order = rng.permutation(weights.size)
    impact = block_diag(*(part[0] for part in parts))[np.ix_(order, order)]
    shortfall = np.concatenate([part[1] for part in parts])[order]
    return stanch.RescueProblem(impact, shortfall, weights=weights.ravel()[order]), cheapest


def independent_set_gadget(vertices, edges):
    """The links of the paper's reduction, as `[second layer, vertex]`."""
    rows = []
    for pair in itertools.combinations(range(vertices), 2):
        ends = np.eye(vertices)[list(pair)]
        rows += [ends.sum(axis=0)] if pair in edges else list(ends)
    return np.array(rows)


def largest_independent_set(vertices, edges):
    subsets = (s for size in range(vertices + 1) for s in itertools.combinations(range(vertices), size))
    return max(len(s) for s in subsets if not any(pair in edges for pair in itertools.combinations(s, 2)))


def random_rules(rng, shortfall):
    """Some of the four rules, for firms that are labelled by their positions."""
    size = len(shortfall)
    members = rng.integers(0, 3, size)
    groups = [tuple(map(str, np.flatnonzero(members == group))) for group in (0, 1)]
    rules = {
        "eligible": rng.random(size) < 0.6,
        "max_payment": rng.uniform(0.3, 1.3, size) * shortfall,
        "group_budgets": {firms: rng.uniform(0, 0.25) * shortfall.sum() for firms in groups if firms},
        "max_firms": int(rng.integers(0, size // 2 + 1)),
    }
    forced = rng.choice(list(rules))
    return {name: rule for name, rule in rules.items() if name == forced or rng.random() < 0.3}


def keep_rules(payments, eligible=True, max_payment=np.inf, group_budgets=(), max_firms=np.inf):
    """Whether `payments` do, or each row of them."""
    kept = (payments <= np.where(eligible, max_payment, 0)).all(axis=-1) & ((payments > 0).sum(axis=-1) <= max_firms)
    for firms in group_budgets:
        kept &= payments[..., list(map(int, firms))].sum(axis=-1) <= group_budgets[firms]
    return kept


def all_plans(impact, shortfall, mode):
    """Every way to save some firms, in any order, as rows of who is saved and of the cheapest payments for that."""
    size = len(shortfall)
    if mode == "prevent":
        subsets = np.arange(2**size)[:, None] >> np.arange(size) & 1
        return subsets, np.maximum(shortfall - subsets @ impact.T, 0) * subsets
    rounds = [(np.zeros((1, size)), np.zeros((1, size)))]
    for _ in range(size):
        saved, payments = rounds[-1]
        rows, firms = np.nonzero(saved == 0)
        need = np.maximum(shortfall - saved @ impact.T, 0)[rows, firms]
        one = np.eye(size)[firms]
        rounds.append((saved[rows] + one, payments[rows] + need[:, None] * one))
    return tuple(map(np.concatenate, zip(*rounds, strict=True)))
