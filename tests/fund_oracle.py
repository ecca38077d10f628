"""Plain statements of payments that are fixed before the shock: their loss, the simple plan, and the optimum."""

import numpy as np
from scipy import optimize, sparse

import stanch

COUPLED = ("ring", "star", "core")


def coupled_network(family, firms, seed=0, cost=0.3, held=0.7, **options):
    """Firms that lose the share `cost` of their book value when they fail, so that one failure brings on others."""
    rng = np.random.default_rng(seed)
    prices = 10 * rng.lognormal(0, 0.3, firms)
    holdings = np.zeros((firms, firms))
    if family == "ring":
        holdings[np.arange(firms), np.roll(np.arange(firms), -1)] = 1
    elif family == "star":
        holdings[1:, 0] = holdings[0, 1:] = 1
        prices[0] *= firms / 4
    else:
        core = max(2, firms // 8)
        holdings[:core, :core] = rng.random((core, core)) * (1 - np.eye(core))
        for firm in range(core, firms):
            holders = rng.choice(core, 2, replace=False)
            holdings[holders, firm] = rng.random(2)
            holdings[firm, holders[0]] = 1.5 * rng.random()
        prices[:core] *= 4
    holdings *= held / holdings.sum(axis=0)
    healthy = stanch.Network(holdings, prices, 0, 0)
    thresholds = healthy.market_values * rng.uniform(0.72, 0.88, firms)
    return stanch.Network(holdings, prices, thresholds, cost * healthy.book_values, **options)


class Sample:
    """A network under given `returns`, as `[scenario, asset]`."""

    def __init__(self, net, returns):
        holdings = net.holdings.toarray() if sparse.issparse(net.holdings) else net.holdings
        inverse = np.linalg.inv(np.eye(len(net)) - holdings)
        prices = net.prices * (1 + np.asarray(returns))
        inflows = prices if net.asset_shares is None else prices @ net.asset_shares.T
        thresholds = net.thresholds / net.retained
        self.ties = 1e-9 * np.maximum(thresholds, net.book_values)
        self.least_needs = thresholds - inflows @ inverse.T
        self.impact = inverse * net.failure_costs * (1 - np.eye(len(net)))  # [target, source]

    def needs(self, payments=0.0):
        """`[scenario, firm]`: what each lacks before its payment, in the best equilibrium."""
        needs = self.least_needs.copy()
        failed = np.zeros(needs.shape, dtype=bool)
        while (new := (needs - payments > self.ties) & ~failed).any():
            failed |= new
            rows = new.any(axis=1)
            needs[rows] += new[rows] @ self.impact.T
        return needs

    def failed(self, payments=0.0):
        return self.needs(payments) - payments > self.ties

    def reduction(self, payments, weights=1.0, masses=1.0):
        def loss(paid):
            return ((self.failed(paid) * weights).sum(axis=1) * masses).sum()

        return 1 - loss(payments) / loss(0.0)

    def simple_plan(self, budget, weights=1.0):
        """Each firm's chance of surviving against its unaided shortfalls; the concave envelopes, filled by slope."""
        shortfalls = self.needs()
        weights = np.broadcast_to(weights, shortfalls.shape[1])
        pieces = []
        for firm, column in enumerate(shortfalls.T):
            levels = np.sort(column[column > self.ties[firm]])
            paid, covered = 0.0, 0
            while covered < len(levels):
                slopes = np.arange(1, len(levels) - covered + 1) / np.maximum(levels[covered:] - paid, 1e-300)
                covered += slopes.argmax() + 1
                pieces.append((weights[firm] * slopes.max(), firm, levels[covered - 1] - paid))
                paid = levels[covered - 1]
        payments = np.zeros(len(weights))
        for _, firm, width in sorted(pieces, reverse=True):
            spent = min(width, budget)
            payments[firm] += spent
            budget -= spent
        return payments

    def optimum(self, budget, weights=1.0, masses=1.0, caps=np.inf, groups=(), max_firms=None):
        """The largest reduction, by a MILP. `groups` are pairs of a mask and a budget."""
        unaided = self.failed()
        scenario, firm = np.nonzero(unaided)
        cells, firms = len(firm), unaided.shape[1]
        worth = (np.reshape(masses, (-1, 1)) * weights * unaided)[unaided]
        shortfall = self.needs()[unaided]
        support = self.impact[np.ix_(firm, firm)] * (scenario[:, None] == scenario)
        # Columns: whether each failure is averted, each firm's share of the budget, and whether it is paid.
        own = np.eye(firms)
        covers = np.c_[np.eye(cells) - support / shortfall[:, None], -budget * own[firm] / shortfall[:, None]]
        rows = [np.c_[covers, np.zeros((cells, firms))], np.c_[np.zeros((firms, cells)), own, -own]]
        limits = [np.zeros(cells + firms)]
        for members, money in [(np.ones(firms), budget), *groups]:
            rows.append(np.r_[np.zeros(cells), members, np.zeros(firms)][None])
            limits.append([money / budget])
        rows.append(np.r_[np.zeros(cells + firms), np.ones(firms)][None])
        limits.append([firms if max_firms is None else max_firms])
        found = optimize.milp(
            np.r_[-worth / worth.sum(), np.zeros(2 * firms)],
            constraints=optimize.LinearConstraint(np.vstack(rows), ub=np.concatenate(limits)),
            integrality=np.r_[np.ones(cells), np.zeros(firms), np.ones(firms)],
            bounds=optimize.Bounds(0, np.r_[np.ones(cells), np.ones(firms) * caps / budget, np.ones(firms)]),
            options={"mip_rel_gap": 1e-7},
        )
        return -found.fun
