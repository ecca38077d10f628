"""Default cascades, bailout plans and tail risk in networks of firms that hold each other."""

from importlib.metadata import version as _version

from . import examples, plot
from ._cascade import Cascade
from ._errors import AccuracyError, InputError, MissingExtraError, StanchError, StanchWarning
from ._firm_risk import Importance, MarketValues, expected_market_values, systemic_importance
from ._network import Network
from ._plan import Plan
from ._problem import RescueProblem
from ._readers.download import fetch
from ._readers.networks import read_network
from ._readers.saved import load
from ._readers.tables import read_table
from ._readers.values import read_values
from ._report import write_report
from ._sampling import Estimate, Uniform
from ._shocks import BernoulliShocks, GaussianShocks
from ._stress import stress_test
from ._stress_result import StressResult
from ._table import Table
from ._tail import TailEstimate, TailScenarios, tail_probability
from ._weights import GroupWeights
from ._worst import WorstCurve, WorstShock, smallest_shock, worst_shock

__all__ = [
    "AccuracyError",
    "BernoulliShocks",
    "Cascade",
    "Estimate",
    "GaussianShocks",
    "GroupWeights",
    "Importance",
    "InputError",
    "MarketValues",
    "MissingExtraError",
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
    "examples",
    "expected_market_values",
    "fetch",
    "load",
    "plot",
    "read_network",
    "read_table",
    "read_values",
    "smallest_shock",
    "stress_test",
    "systemic_importance",
    "tail_probability",
    "worst_shock",
    "write_report",
]
__version__ = _version("stanch")
