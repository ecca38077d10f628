"""The public names. `stanch` hands them on when the first is wanted."""

from . import examples, plot
from ._base.breakdown import Breakdown
from ._base.errors import AccuracyError, InputError, MissingExtraError, StanchError, StanchWarning
from ._base.finding import Found
from ._networks.cascade import Cascade
from ._networks.debt.cascade import DebtCascade
from ._networks.debt.models import DebtRank, EisenbergNoe, Furfine
from ._networks.debt.network import DebtNetwork
from ._networks.debt.reconstruction import reconstruct
from ._networks.equity.network import Network
from ._networks.explanation import Explanation
from ._readers.download import fetch
from ._readers.factors import read_factors
from ._readers.networks import read_network
from ._readers.saved import load
from ._readers.scenarios import read_scenarios
from ._readers.tables.read import read_table
from ._readers.values import read_values
from ._report.folder import write_report
from ._rescue.estimate import Estimate
from ._rescue.plan import Plan
from ._rescue.problem import RescueProblem
from ._rescue.shortfalls import Uniform
from ._rescue.weights import GroupWeights
from ._risk.factors import FactorShocks
from ._risk.fund.allocate import allocate
from ._risk.fund.result import Fund
from ._risk.importance import Importance, systemic_importance
from ._risk.market_values import MarketValues, expected_market_values
from ._risk.named import NamedScenarios
from ._risk.shocks import BernoulliShocks, GaussianShocks
from ._risk.stress.comparison import Comparison, compare
from ._risk.stress.result import StressResult
from ._risk.stress.run import stress_test
from ._risk.tail.probability import tail_probability
from ._risk.tail.result import TailEstimate
from ._risk.tail.scenarios import TailScenarios
from ._risk.worst.result import WorstCurve, WorstShock
from ._risk.worst.search import smallest_shock, worst_shock
from ._tables.table import Table

__all__ = [
    "AccuracyError",
    "BernoulliShocks",
    "Breakdown",
    "Cascade",
    "Comparison",
    "DebtCascade",
    "DebtNetwork",
    "DebtRank",
    "EisenbergNoe",
    "Estimate",
    "Explanation",
    "FactorShocks",
    "Found",
    "Fund",
    "Furfine",
    "GaussianShocks",
    "GroupWeights",
    "Importance",
    "InputError",
    "MarketValues",
    "MissingExtraError",
    "NamedScenarios",
    "Network",
    "Plan",
    "RescueProblem",
    "StanchError",
    "StanchWarning",
    "StressResult",
    "Table",
    "TailEstimate",
    "TailScenarios",
    "Uniform",
    "WorstCurve",
    "WorstShock",
    "allocate",
    "compare",
    "examples",
    "expected_market_values",
    "fetch",
    "load",
    "plot",
    "read_factors",
    "read_network",
    "read_scenarios",
    "read_table",
    "read_values",
    "reconstruct",
    "smallest_shock",
    "stress_test",
    "systemic_importance",
    "tail_probability",
    "worst_shock",
    "write_report",
]
