"""Who fails when a shock hits firms that hold each other, where a bailout does most good, and which shocks are worst."""

from importlib.metadata import version as _version

from . import examples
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
from ._sampling import Estimate, Uniform
from ._shocks import BernoulliShocks, GaussianShocks
from ._stress import stress_test
from ._stress_result import StressResult
from ._table import Table
from ._tail import TailEstimate, TailScenarios, tail_probability
from ._weights import GroupWeights
from ._worst import WorstCurve, WorstShock, smallest_shock, worst_shock

__version__ = _version("stanch")
