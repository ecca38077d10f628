"""The model and its terms, for a reader who has not seen the paper."""

from dataclasses import dataclass

from .._base.about import About
from .._rescue.options import Method, Mode
from .._rescue.weights import OWN_WEIGHTS


@dataclass(frozen=True)
class Kind:
    """The terms that depend on the kind of network."""

    model: str
    assumptions: tuple[str, ...]
    links: str
    payment: str
    fixed_payment: str
    where_payments_go: str


OF_EQUITY = Kind(
    model=(
        "The economy is a network of firms (in an input-output table, industries) that hold assets and stakes in each "
        "other. A shock changes the prices of the assets. A firm fails when its market value, which is its worth to "
        "owners outside the network, falls under a threshold. It then loses a further amount, its failure cost. "
        "Whoever has a stake in it shares both losses, and may fail in a later wave."
    ),
    assumptions=(
        "Thresholds, failure costs and shocks are stylised: they are assumptions of the model, not observations. Read "
        "the figures as a comparison of policies under those assumptions, and not as a forecast.",
        "Where the network is made from an input-output table, a supplier has a stake in its buyers. So losses travel "
        "from buyers to their suppliers, as lost demand, and not the other way, as missing inputs.",
    ),
    links="Who holds whom.",
    payment=(
        "A plan pays firms what they lack to stay over their thresholds. A firm that is saved passes on no failure "
        "cost, so others may need less, or be saved by the network with no payment at all."
    ),
    fixed_payment=(
        "A payment lets its firm lose that much more before it fails, as a capital add-on or a guarantee does. A firm "
        "that survives passes on no failure cost, which can save others too."
    ),
    where_payments_go="A payment lowers its firm's threshold, and does not flow on to the firm's holders.",
)
OF_DEBT = Kind(
    model=(
        "The firms are banks that hold external assets and have lent to each other. A shock changes the prices of "
        "those assets. A bank fails when its assets fall under its debts, and its creditors may then fail in a later "
        "wave. Under Eisenberg-Noe a failed bank shares out what it has, less any costs of default. Under Furfine it "
        "repays a fixed share. Under DebtRank a loan loses the share that its debtor has lost of its equity, also "
        "before any default. A bank's value is its total assets before the shock."
    ),
    assumptions=(
        "Recoveries and shocks are assumptions of the model, not observations. Read the figures as a comparison of "
        "policies under those assumptions, and not as a forecast.",
        "All of a bank's debts rank equally and fall due at once. There are no runs, no collateral and no fire sales.",
    ),
    links="Who has lent to whom.",
    payment=(
        "A plan gives banks the cash that they lack to repay their debts. A bank that is saved repays its creditors "
        "in full, so those may need less, or be saved by the network with no payment at all."
    ),
    fixed_payment="A payment is cash that is added to its bank's assets. A bank that repays more can save others too.",
    where_payments_go="A payment is a gift of cash: it adds to its bank's assets, and not to its debts.",
)
BUFFER = "A firm's buffer is what it can lose and survive."
NO_BUFFER = f"{BUFFER} One with no buffer fails at any loss, which says more of the data than of the shock."
SHORTFALL = "A firm's shortfall is what it lacks if no other firm is saved."
DRAWS = (
    "Where shocks are drawn at random, the drift is the mean change of a price, and the volatility its usual distance "
    "from that. A correlation, or common factors, make prices move together. Gaussian changes follow the bell curve; "
    "under Student's t extreme ones are more common. The same seed gives the same draws."
)
SCENARIO = "A scenario is one shock."
HINDSIGHT = (
    "A planned bailout is made anew for each, with hindsight, so a fund that is shared out before the shock is known "
    "would avert less."
)
IN_ADVANCE = "Fixed payments are made before the shock is known, and so are the same in each."
HELD_OUT = (
    "Payments do better in the scenarios that they were chosen on than in others, so all figures here come from others."
)
MODES: dict[Mode, str] = {
    "reverse": "In reverse mode, failures are undone one at a time, and no rescue leans on a later one.",
    "prevent": "In prevent mode, payments come first, and rescued firms may hold each other up.",
}
WEIGHTS = {
    "count": "to save as many firms as possible",
    "value": "to save as much value as possible",
    "balanced": "to save both many firms and much value",
    "failure_cost": "to avert as much failure cost as possible",
    "equity": "to save the banks that had the most equity",
    OWN_WEIGHTS: "to save as much as possible of the weights that were given to the firms",
}
TVAR = (
    "TVaR (tail value at risk) is the mean loss over the worst scenarios, ranked by their loss without help. The "
    "reduction is the share of it that the help averts. No plan of this kind can pass the best possible reduction, "
    "which may itself be out of reach."
)
DISCOUNT = (
    "DiscountFrac is the rule of the paper cited below: it pays the firms that relieve others most for their cost."
)
INTERVAL = (
    "A 95% interval is the range that the luck of the draw leaves open; it says nothing of errors in the model or data."
)


def of(about: About) -> Kind:
    return OF_DEBT if about.is_debt else OF_EQUITY


def aim(weights: str) -> str:
    return WEIGHTS.get(weights, f"to save as much weight as possible (weighted by {weights})")


def method(name: Method) -> str:
    kinds = {"auto": "a search", "exact": "a solver that can prove a plan the best"}
    return f"Plans are found by {kinds.get(name, 'one of the rules of the paper cited below')} (method {name})."
