"""The Rust core, as Python sees it.

Arrays must be contiguous and of exactly the type named; `_base.checks` makes them so. Long calls release the GIL and
stop on Ctrl-C. A `_Record` is frozen, is made by keyword, and pickles, as do the enums and `Problem`.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import ClassVar, Self, TypeAlias, dataclass_transform, final, type_check_only

import numpy as np
from numpy.typing import NDArray

_Floats: TypeAlias = NDArray[np.float64]
_Counts: TypeAlias = NDArray[np.int64]
_Indices: TypeAlias = NDArray[np.uint32]
_Mask: TypeAlias = NDArray[np.bool_]
_Sizes: TypeAlias = NDArray[np.uintp]

@type_check_only
@dataclass_transform(kw_only_default=True, frozen_default=True)
class _Record: ...

@final
class Watch:
    """Who is told the share of a job that is done. The job stops if that function raises."""

    def __new__(cls, *, progress: Callable[[float], object]) -> Self: ...

def replace_threads(threads: int) -> int:
    """Sets how many threads the calling thread's jobs run on (0 for one a core), and gives the number before."""

@final
class SparseMatrix(_Record):
    """Compressed rows: row `r` is `starts[r]:starts[r + 1]` of `indices` and `values`."""

    columns: int
    starts: _Sizes
    indices: _Indices
    values: _Floats

# Networks of any kind

@final
class Equilibrium:
    BEST: ClassVar[Equilibrium]
    WORST: ClassVar[Equilibrium]

@final
class Cascade(_Record):
    wave: _Indices  # 0 for a solvent firm
    book_values: _Floats

@final
class Sensitivity(_Record):
    """What trouble at each firm takes from one firm's book value. Nothing is overstated."""

    hit: Cascade
    to_assets: _Floats  # for a unit of loss on its own assets
    to_failures: _Floats
    to_stress: _Floats  # because it is weakened, whether or not it fails later

@final
class Crisis(_Record):
    failed: _Indices  # where each firm of the problem stands in the network
    problem: Problem

@final
class Network:
    """A network of any kind. Each kind has a function that makes one."""

    def book_values(self) -> _Floats:
        """Unshocked, with nobody failed."""

    def retained(self) -> _Floats:
        """The share of each firm's book value that no other firm holds."""

    def book_thresholds(self) -> _Floats: ...
    def without_buffer(self) -> _Mask:
        """The firms that any loss fails."""

    def sensitivity(self, returns: _Floats, firm: int) -> Sensitivity: ...
    def is_linear(self) -> bool:
        """Whether each failure passes on a fixed amount, and nothing else that is not in proportion to a shock."""

    def batch_size(self) -> int:
        """How many shocks are worked on together."""

    def cascade(self, returns: _Floats, payments: _Floats | None, equilibrium: Equilibrium) -> Cascade: ...
    def crisis(self, returns: _Floats, weights: _Floats) -> Crisis:
        """The firms that one shock fails, and the problem of saving them."""

# Equity networks

@final
class EngineKind:
    DENSE: ClassVar[EngineKind]
    SPARSE: ClassVar[EngineKind]

@final
class Engine:
    """Applies the inverse of `I - holdings`."""

    def __new__(cls, holdings: _Floats | SparseMatrix, kind: EngineKind) -> Self: ...
    def retained(self) -> _Floats: ...
    def solve(self, inflows: _Floats) -> _Floats:
        """The book values of firms whose own assets are worth `inflows`."""

def equity_network(
    engine: Engine,
    *,
    prices: _Floats,
    asset_shares: _Floats | SparseMatrix | None,
    thresholds: _Floats,
    failure_costs: _Floats,
) -> Network: ...

# Networks of debt

@final
class EisenbergNoe(_Record):
    asset_recovery: float
    claim_recovery: float

@final
class Furfine(_Record):
    recovery: float

@final
class DebtRank:
    def __new__(cls) -> Self: ...

@final
class Clearing(_Record):
    wave: _Indices
    assets: _Floats  # without the bank's own payment
    unpaid: _Floats

@final
class Banks:
    """`exposures[i, j]` is what i has lent to j."""

    def __new__(
        cls,
        *,
        exposures: _Floats | SparseMatrix,
        prices: _Floats,
        asset_shares: _Floats | SparseMatrix | None,
        external_liabilities: _Floats,
        model: EisenbergNoe | Furfine | DebtRank,
    ) -> Self: ...
    def network(self) -> Network:
        """In it a bank's book value is its assets, and its threshold is its debts."""

    def clear(self, returns: _Floats, payments: _Floats | None, equilibrium: Equilibrium) -> Clearing: ...

@final
class Reconstruction:
    MAX_ENTROPY: ClassVar[Reconstruction]
    MIN_DENSITY: ClassVar[Reconstruction]
    SAMPLED: ClassVar[Reconstruction]

def reconstruct(
    lent: _Floats, borrowed: _Floats, *, method: Reconstruction, density: float, seed: int
) -> _Floats | SparseMatrix:
    """`[lender, borrower]`, dense only by maximum entropy. `density` is for `SAMPLED` alone."""

# Rescues under fixed thresholds

@final
class Mode:
    REVERSE: ClassVar[Mode]
    PREVENT: ClassVar[Mode]

@final
class Method:
    AUTO: ClassVar[Method]
    DISCOUNT: ClassVar[Method]
    DISCOUNT_AS_PRINTED: ClassVar[Method]
    GREEDY_INT: ClassVar[Method]
    GREEDY_FRAC: ClassVar[Method]
    LARGEST_FIRST: ClassVar[Method]
    FIRST_WAVE: ClassVar[Method]

@final
class Planner(_Record):
    """Only `AUTO` heeds the mode and the effort."""

    method: Method
    mode: Mode
    effort: float

@final
class Picks(_Record):
    order: _Indices  # the firms that a method saves or picks, in turn
    payments: _Floats  # one for each firm of the problem

@final
class CertifiedPicks(_Record):
    picks: Picks
    bound: float  # no plan within the budget saves more weight

@final
class Certificate:
    """What no plan can pass. It is tightest near the budget that it was made for, and true at any."""

    def most(self, budget: float) -> float:
        """No plan within `budget` saves more weight than this."""

    def cheapest(self, weight: float) -> float:
        """No plan saves `weight` for less than this."""

@final
class Background(_Record):
    """What a problem knows of the network that it came from. Only unpickling needs to pass it."""

    tolerance: _Floats
    least_need: _Floats
    sizes: _Floats
    waves: _Indices
    repayment: Repayment | None

@final
class Repayment(_Record):
    """What a firm that still fails does with money. By repaying all that is `unpaid` it would have its whole impact."""

    unpaid: _Floats
    of_payments: float  # the share of its own payment that goes to its creditors
    of_support: float  # likewise of the impacts on it

@final
class Rules(_Record):
    """Limits on who is paid how much. Of the planners, only `AUTO` keeps them."""

    caps: _Floats  # [firm]: 0 if it is not eligible, and infinite if it has no cap
    groups: _Indices  # [firm]: the place of its group's budget
    group_budgets: _Floats
    max_firms: int | None

@final
class Problem:
    """Failed firms. `by_source[v, u]` is what saving v adds to u."""

    def __new__(
        cls,
        *,
        by_source: _Floats | SparseMatrix,
        shortfall: _Floats,
        weights: _Floats,
        background: Background | None = None,
    ) -> Self: ...
    def by_source(self) -> _Floats | SparseMatrix: ...
    def shortfall(self) -> _Floats: ...
    def tolerance(self) -> _Floats:
        """What each firm may lack and still count as saved."""

    def repayment(self) -> Repayment | None:
        """Only where payments are cash. Plans are then in prevent mode."""

    def impacts(self) -> int:
        """How many entries `by_source` has."""

    def strict_need(self) -> _Floats:
        """What each firm lacks when all others are saved, less what ties and rounding could spare."""

    def with_shortfall(self, shortfall: _Floats) -> Problem:
        """It has no `repayment`."""

    def with_weights(self, weights: _Floats) -> Problem: ...
    def under(self, rules: Rules) -> Problem:
        """Its plans and bounds then heed the rules. It does not pickle with them."""

    def hopeful(self) -> _Mask:
        """Whether the rules leave each firm a chance. `strict_need` counts on no other."""

    def plan(self, budget: float, planner: Planner, watch: Watch) -> Picks: ...
    def certificate(self, budget: float, mode: Mode, watch: Watch) -> Certificate: ...
    def quick_certificate(self) -> Certificate:
        """A looser one that takes no time, and holds in both modes."""

    def certified_plan(self, budget: float, planner: Planner, watch: Watch) -> CertifiedPicks:
        """`plan` and `certificate`, worked out side by side."""

    def least_budget(self, weight: float, mode: Mode, effort: float, watch: Watch) -> Picks:
        """The cheapest plan found that saves `weight`."""

    def price(self, order: Sequence[int], mode: Mode) -> Picks:
        """The cheapest payments that save `order`."""

    def complete(self, order: Sequence[int], mode: Mode, budget: float) -> Picks:
        """Saves as much of `order` as fits the budget, and spends the rest by weight per cost."""

    def saved(self, payments: _Floats, mode: Mode) -> _Indices:
        """The firms that `payments` save."""

# Rescues under random shortfalls, whose upper ends are the problem's

@final
class UniformShortfalls(_Record):
    low: _Floats

@final
class DrawnShortfalls(_Record):
    draws: _Floats  # [sample, firm]

@final
class GroupCurve(_Record):
    """A set of firms is worth the sum over groups of `min(weight saved in the group, cap) ** exponent`."""

    groups: _Indices  # each firm's group, from 0 to under `count`
    count: int
    exponent: float
    cap: float

@final
class Samples(_Record):
    """Numbers in the seed's stream, or rows of the draws."""

    seed: int
    start: int
    stop: int

@final
class Estimate(_Record):
    mean: float
    standard_error: float
    chances: _Floats  # each firm's

@final
class Payment:
    FULL: ClassVar[Payment]  # GreedyInt: the firm's largest shortfall
    REMAINDER: ClassVar[Payment]  # GreedyFrac: that less the impacts of earlier picks

@final
class EqualSteps(_Record):
    size: float

@final
class PickBy:
    GAIN_PER_COST: ClassVar[PickBy]
    GAIN: ClassVar[PickBy]  # as the paper prints it

@final
class Evaluation:
    FULL: ClassVar[Evaluation]
    LAZY: ClassVar[Evaluation]  # sound only if the expected weight saved is submodular

@final
class GreedyRules(_Record):
    budget: float
    max_firms: int | None
    payment: Payment | EqualSteps
    pick_by: PickBy
    evaluation: Evaluation

@final
class Uncertain:
    """Without `randomness` shortfalls are fixed, and without an `objective` weights add up."""

    def __new__(
        cls,
        problem: Problem,
        randomness: UniformShortfalls | DrawnShortfalls | None,
        objective: GroupCurve | Callable[[_Indices], float] | None,
    ) -> Self: ...
    def estimate(self, payments: _Floats, samples: Samples, watch: Watch) -> Estimate:
        """The mean weight that `payments` save in reverse mode."""

    def greedy(self, rules: GreedyRules, samples: Samples, watch: Watch) -> Picks: ...

# Shocks. Vectors have one entry an asset, and a scenario's returns depend on its number alone

@final
class GaussianShocks(_Record):
    drift: _Floats
    volatility: _Floats
    correlation: float

@final
class BernoulliShocks(_Record):
    probability: _Floats
    loss: _Floats

@final
class FactorShocks(_Record):
    drift: _Floats
    loadings: _Floats  # [asset, factor]
    residual: _Floats
    degrees_of_freedom: float | None

_Shocks: TypeAlias = GaussianShocks | BernoulliShocks | FactorShocks

@final
class Shift(_Record):
    """A distribution with other means than the true one."""

    factor: float  # of the common factor
    means: _Floats  # of the assets' noise, or their chances of failure

@final
class Conditions(_Record):
    """Each says that a weighted sum of the assets' losses reaches a need."""

    load_counts: _Sizes  # [condition], like all but the next two
    assets: _Sizes  # [load], one condition after another
    amounts: _Floats  # [load]: what a unit of the asset's noise adds to the sum
    rest_means: _Floats  # of what all other assets add
    rest_variances: _Floats
    needs: _Floats

@final
class Aim:
    ON_AVERAGE: ClassVar[Aim]
    AT_LEAST: ClassVar[Aim]

@final
class Twist(_Record):
    """A distribution under which triggers, which are the ways into an event, do a given damage."""

    aim: Aim
    goal: float  # that damage
    conditions: Conditions  # one trigger after another
    condition_counts: _Sizes  # [trigger], like the rest
    damages: _Floats  # the weight that fails when all its conditions are met
    twins: _Sizes  # how many triggers are about the same event
    groups: _Sizes  # those of different groups have no load on the same asset

@final
class Component(_Record):
    """One tilted distribution in a mixture."""

    name: str
    share: float
    tilt: Shift | Twist

@final
class SeededScenarios(_Record):
    shocks: _Shocks
    seed: int

@final
class GivenScenarios(_Record):
    returns: _Floats  # [scenario, asset]

@final
class ChosenScenarios(_Record):
    """Some samples of a mixture that `estimate_tail` found."""

    shocks: _Shocks
    components: Sequence[Component]
    seed: int
    samples: Sequence[int]

_Scenarios: TypeAlias = SeededScenarios | GivenScenarios | ChosenScenarios

def draw(scenarios: _Scenarios, count: int) -> _Floats:
    """The first `count`, as `[scenario, asset]`."""

# Stress tests

@final
class Policy(_Record):
    budgets: _Floats  # ascending
    weights: _Floats
    planner: Planner
    payments: _Floats | None  # made in every scenario, in place of the planner's; the one budget is their sum
    rules: Rules | None
    focus: _Mask | None  # the firms whose losses count
    in_weights: bool  # whether losses are measured in the weights too

@final
class Losses(_Record):
    """Failed firms: how many, and their unshocked market value."""

    defaults: _Counts
    value: _Floats
    weight: _Floats  # 0 unless the policy asks for it

@final
class StressBlock(_Record):
    """All arrays are flat. The firms' totals are weighted by the scenarios' likelihoods."""

    unaided: Losses  # [scenario]
    planned: Losses  # [scenario, budget], like the next three
    discount: Losses
    unavoidable: Losses
    spent: _Floats
    failed: _Floats  # [firm]: times failed without help
    paid: _Floats  # [budget, firm]: times paid
    carried: _Floats  # [budget, firm]: times saved without a payment
    received: _Floats  # [budget, firm]: money

def stress(
    network: Network,
    policy: Policy,
    scenarios: _Scenarios,
    *,
    start: int,
    stop: int,
    likelihoods: _Floats | None,
    watch: Watch,
) -> StressBlock: ...

# Funds. `masses` say how much each of the first so many scenarios counts.

@final
class FundTerms(_Record):
    budget: float
    weights: _Floats
    rules: Rules | None
    effort: float

@final
class FundChoice(_Record):
    payments: _Floats
    bound: float  # no payments avert a larger share of the loss in these scenarios

@final
class FundBrief(_Record):
    allocations: list[_Floats]
    counted: _Mask  # the firms whose losses count
    aim: _Floats | None  # how much each scenario counts toward the bound; None for no bound and no plans

@final
class Damage(_Record):
    losses: Losses  # [scenario]
    failures: _Floats  # [firm]: the mass of the scenarios in which it fails

@final
class Appraisal(_Record):
    damages: list[Damage]  # one without help, and then one for each allocation
    bound: float
    with_hindsight: Losses  # [scenario]

def choose_fund(
    network: Network, terms: FundTerms, scenarios: _Scenarios, masses: _Floats, *, is_exhaustive: bool, watch: Watch
) -> FundChoice:
    """Unless the scenarios are all that can happen, the payments are fitted to what they were drawn from."""

def appraise(
    network: Network, terms: FundTerms, scenarios: _Scenarios, masses: _Floats, *, brief: FundBrief, watch: Watch
) -> Appraisal: ...

# Tails

@final
class TailEvent(_Record):
    shocks: _Shocks
    weights: _Floats
    at_least: float  # the failed weight from which it has happened

@final
class DamageRange(_Record):
    least: float
    most: float

@final
class TailMethod:
    MIXTURE: ClassVar[TailMethod]
    SPLITTING: ClassVar[TailMethod]

@final
class Doubt:
    FEW_SAMPLES: ClassVar[Doubt]
    DISAGREEMENT: ClassVar[Doubt]  # splitting found clearly more than a mixture that looked sound

@final
class Average(_Record):
    mean: float
    stderr: float
    effective_samples: float

@final
class Sampled(_Record):
    """What importance sampling found."""

    average: Average
    damages: _Floats  # the weight that each sample fails
    ratios: _Floats  # its true density over the mixture's
    components: Sequence[Component]

@final
class Split(_Record):
    """What splitting found: the particles that reached the event."""

    average: Average
    roots: int  # how many independent particles there were at first
    weight: float  # the probability that each particle stands for
    descent: _Sizes  # each one's root
    damages: _Floats
    returns: _Floats  # [particle, asset]

@final
class TailFinding(_Record):
    sampled: Sampled
    split: Split
    unseen: float  # the share of the event where the mixture hardly goes; it counts in the error of `sampled`
    method: TailMethod  # which of the two is believed
    doubt: Doubt | None
    low: float  # the ends of a 95% interval, which doubt widens
    high: float
    extra_cascades: int  # spent beside the samples

def damage_range(network: Network, event: TailEvent) -> DamageRange:
    """The weight that the event's shocks fail at their mildest and at their worst."""

def estimate_tail(network: Network, event: TailEvent, *, samples: int, seed: int, watch: Watch) -> TailFinding: ...

# Worst shocks. Losses are in money, one for each asset, and budgets ascend

@final
class AssetLoss:
    PARTIAL: ClassVar[AssetLoss]
    WHOLE: ClassVar[AssetLoss]  # an asset is spared or lost whole

@final
class Adversary(_Record):
    weights: _Floats
    asset_loss: AssetLoss
    effort: float

@final
class UncertainShock(_Record):
    losses: _Floats
    failed_weight: Estimate  # on samples that had no part in the choice

def worst_losses(network: Network, adversary: Adversary, budgets: _Floats, watch: Watch) -> list[_Floats]: ...
def uncertain_worst_losses(
    network: Network, adversary: Adversary, budgets: _Floats, uncertainty: float, samples: Samples, watch: Watch
) -> list[UncertainShock]: ...
def smallest_losses(network: Network, adversary: Adversary, weight: float, watch: Watch) -> _Floats:
    """The smallest losses found that fail `weight`, or else those that came nearest."""

# Risk firm by firm

@final
class Moments(_Record):
    means: _Floats
    standard_errors: _Floats
    failure_rates: _Floats

@final
class AddedStress(_Record):
    original_stress: _Floats
    additional_stress: _Floats
    original_losses: _Floats
    additional_losses: _Floats

@final
class Victims(_Record):
    counts: _Counts  # how many further firms each firm's failure fails
    firms: _Indices  # all those firms, one cause after another
    damage: _Floats  # the market value that each firm's failure takes from all others
    stress: AddedStress | None  # of banks alone

def market_values(network: Network, scenarios: _Scenarios, samples: int, watch: Watch) -> Moments: ...
def systemic_importance(network: Network, returns: _Floats, loss: float, weights: _Floats, watch: Watch) -> Victims: ...

# Files. Rows and columns count from 0

@final
class WorkbookFormat:
    XLSX: ClassVar[WorkbookFormat]
    STALE_XLSX: ClassVar[WorkbookFormat]  # it asks to be calculated when it is opened
    XLSB: ClassVar[WorkbookFormat]
    XLS: ClassVar[WorkbookFormat]
    ODS: ClassVar[WorkbookFormat]

@final
class DecimalMark:
    POINT: ClassVar[DecimalMark]
    COMMA: ClassVar[DecimalMark]

@final
class Cell(_Record):
    row: int
    column: int

@final
class Profile(_Record):
    lengths: _Sizes  # of each row
    filled: _Sizes  # how many of its cells hold something

@final
class Numbers(_Record):
    values: _Floats  # flat, row by row; NaN where a cell is no number
    contents: NDArray[np.uint8]  # what each cell holds, as `Content` in _readers/sheet.py numbers it

@final
class Categories(_Record):
    labels: list[str]  # in the order in which they first come
    codes: _Sizes  # for each row, the place of its label

@final
class Grid:
    def profile(self) -> Profile: ...
    def labels(self, rows: _Sizes, columns: Sequence[int]) -> list[str]:
        """The cells as trimmed text, row by row."""

    def numbers(self, rows: _Sizes, columns: Sequence[int], decimal: DecimalMark, blank: float) -> Numbers: ...
    def categories(self, rows: _Sizes, column: int) -> Categories: ...

@final
class Worksheet(_Record):
    name: str
    is_hidden: bool
    grid: Grid
    unsure_zero: Cell | None  # in a stale workbook with some results: the first formula whose result is 0

@final
class SheetLimits(_Record):
    cells: int
    text_bytes: int

def read_delimited(chunks: Iterator[str], delimiter: str, limits: SheetLimits) -> Grid: ...
def read_workbook(data: bytes, format: WorkbookFormat, limits: SheetLimits) -> list[Worksheet]: ...
