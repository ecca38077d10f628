"""The results that have a report."""

from __future__ import annotations

from typing import TypeAlias

from .._base.errors import InputError
from .._base.groups import Grouping
from .._networks.cascade import Cascade
from .._networks.explanation import Explanation
from .._rescue.plan import Plan
from .._risk.fund.result import Fund
from .._risk.importance import Importance
from .._risk.stress.comparison import Comparison
from .._risk.stress.result import StressResult
from .._risk.tail.result import TailEstimate
from .._risk.worst.result import WorstCurve, WorstShock
from .content import Content
from .of_extremes import of_importance, of_tail, of_worst_shocks
from .of_fund import of_fund
from .of_one_shock import of_cascade, of_explanation, of_plan
from .of_stress_test import of_comparison, of_stress_test

Reportable: TypeAlias = (
    StressResult
    | Fund
    | Plan
    | Cascade
    | WorstShock
    | WorstCurve
    | Comparison
    | Explanation
    | TailEstimate
    | Importance
)


def content_of(result: Reportable, groups: Grouping | None) -> Content:
    match result:
        case StressResult():
            return of_stress_test(result, groups)
        case Fund():
            return of_fund(result, groups)
        case Plan():
            return of_plan(result, groups)
        case Cascade():
            return of_cascade(result, groups)
        case WorstShock() | WorstCurve():
            return of_worst_shocks(result, groups)
        case _ if groups is not None:
            raise InputError("groups go with the report of a stress test, a fund, a plan, a cascade or a worst shock")
        case Comparison():
            return of_comparison(result)
        case Explanation():
            return of_explanation(result)
        case TailEstimate():
            return of_tail(result)
        case Importance():
            return of_importance(result)
    raise InputError(f"a report is of the result of an analysis, such as a stress test, not a {type(result).__name__}")
