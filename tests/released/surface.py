"""Everything that a user's program can depend on, one fact a line.

`python tests/released/surface.py` adds the facts that are new to surface.txt. It never removes one.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import os
import re
import tempfile
from pathlib import Path
from unittest import mock

import stanch
from stanch._cli import main

LIST = Path(__file__).with_name("surface.txt")
PROTOCOLS = ("__len__", "__iter__", "__getitem__", "__rich__", "_repr_html_")
# Users make these. The other classes are results, which only stanch makes.
CONSTRUCTED = (
    "BernoulliShocks",
    "DebtNetwork",
    "DebtRank",
    "EisenbergNoe",
    "FactorShocks",
    "Furfine",
    "GaussianShocks",
    "GroupWeights",
    "Network",
    "RescueProblem",
    "Table",
    "Uniform",
)
JSON_RUNS = {
    "info": "info example:world",
    "cascade": "cascade example:group --shock=-20%",
    "rescue": "rescue example:group --shock=-20% --budget 5%",
    "stress": "stress example:group --scenarios 20 --seed 1",
    "stress, by group": "stress example:group --scenarios 20 --seed 1 --by finance=Bank",
    "allocate": "allocate example:group --scenarios 20 --seed 1 --effort 0",
    "explain": "explain example:group --firm Bank --shock=-20%",
    "systemic": "systemic example:group",
    "info, listing": "info example:group --list",
    "worst": "worst example:group --budget 5%",
    "worst, several budgets": "worst example:group --budget 5% --budget 10%",
    "tail": "tail example:group --at-least 5 --samples 2000 --seed 1",
    "info, banks": "info example:banks",
    "cascade, banks": "cascade example:banks --shock=-7%",
    "systemic, banks": "systemic example:banks",
}
FREE_KEYS = ("proposals",)  # objects whose keys are data


def released():
    return LIST.read_text(encoding="utf-8").splitlines()


def offered():
    return {*names(), *flags(), *json_keys(), *columns()}


def names():
    yield "stanch.__version__"
    for module in (stanch, stanch.plot, stanch.examples):
        for name in module.__all__:
            yield from described(f"{module.__name__}.{name}", getattr(module, name))


def described(path, thing):
    yield path
    if inspect.isfunction(thing) or inspect.ismethod(thing):
        yield from arguments(path, thing)
    elif inspect.isclass(thing) and issubclass(thing, BaseException):
        yield from (f"{path} is a {base.__name__}" for base in thing.__mro__[1:-1])
    elif inspect.isclass(thing):
        if thing.__name__ in CONSTRUCTED:
            yield from arguments(path, thing)
        fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
        for member in {*dir(thing), *fields}:
            if member in PROTOCOLS:
                yield f"{path}.{member}"
            elif not member.startswith("_"):
                yield from described(f"{path}.{member}", getattr(thing, member, None))


def arguments(path, function):
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    for position, parameter in enumerate(parameters):
        if parameter.kind is not parameter.KEYWORD_ONLY:
            yield f"{path}({parameter.name}) is at position {position}"
        if parameter.kind is not parameter.POSITIONAL_ONLY:
            yield f"{path}({parameter.name}) is a keyword"
        if parameter.default is not parameter.empty:
            yield f"{path}({parameter.name}) defaults to {parameter.default!r}"
    required = [parameter.name for parameter in parameters if parameter.default is parameter.empty]
    yield f"{path} needs only ({', '.join(required)})"


def printed(command):
    out = io.StringIO()
    with mock.patch.dict(os.environ, COLUMNS="300"), contextlib.redirect_stdout(out):
        assert main(command.split()) == 0, command
    return out.getvalue()


def help_entries(command):
    """The first column of the help's tables."""
    return re.findall(r"^\W {1,4}(?:\* +)?([-\w]+)", printed(f"{command} --help"), re.MULTILINE)


def flags():
    for command in help_entries(""):
        yield f"$ stanch {command}"
        if not command.startswith("-"):
            entries = help_entries(command)
            yield from (f"$ stanch {command} {entry}" for entry in entries if entry.startswith("--"))
            positional = filter(str.isupper, entries)
            yield from (f"$ stanch {command} {entry} is at position {at}" for at, entry in enumerate(positional))


def json_keys():
    def keys(path, value):
        if isinstance(value, dict):
            for key, item in value.items():
                yield f"{path}.{key}"
                if key not in FREE_KEYS:
                    yield from keys(f"{path}.{key}", item)
        elif isinstance(value, list):
            for item in value:
                yield from keys(f"{path}[]", item)

    for name, command in JSON_RUNS.items():
        yield from keys(f"JSON of {name}: ", json.loads(printed(f"{command} --json")))


def columns():
    """Those of every frame, and of the CSV files of every report."""
    net, shocks = stanch.examples.business_group(), stanch.GaussianShocks()
    problem = net.rescue_problem(-0.2, uncertainty=0.1)
    tail = stanch.tail_probability(net, shocks, at_least=5, samples=2000, seed=1)
    result = stanch.stress_test(net, tail, budgets=[50])
    curve = stanch.worst_shock(net, [50, 100], effort=1)
    plan = net.rescue(-0.2, 50)
    fund = stanch.allocate(net, shocks, 50, scenarios=20, seed=1, effort=0)
    things = [
        fund,
        stanch.examples.synthetic_world(regions=2, sectors=3),
        net,
        net.cascade(),
        problem,
        problem.expected_value(samples=10),
        plan,
        result,
        tail,
        tail.scenarios,
        curve,
        curve[0],
        stanch.expected_market_values(net, shocks, samples=10),
        stanch.systemic_importance(net),
        net.explain(-0.2, "Bank"),
        net.find(),
        result.by({"all": "*"}),
        stanch.compare({"one": result, "other": result}),
    ]
    frames = {f"{type(thing).__name__}.to_frame()": thing.to_frame() for thing in things}
    banks = stanch.examples.banks()
    frames["DebtNetwork.to_frame()"] = banks.to_frame()
    frames["DebtCascade.to_frame()"] = banks.cascade().to_frame()
    frames["Importance.to_frame() of banks"] = stanch.systemic_importance(banks).to_frame()
    frames["StressResult.firms_frame()"] = result.firms_frame()
    for call, frame in frames.items():
        yield f"{call} has the index {frame.index.name}"
        yield from (f"{call} has the column {column}" for column in frame.columns)
    for thing in (result, plan, curve, fund):
        with tempfile.TemporaryDirectory() as folder:
            stanch.write_report(thing, folder)
            for file in Path(folder).glob("*.csv"):
                header = file.read_text(encoding="utf-8-sig").splitlines()[0]
                sheet = f"{file.name} of a {type(thing).__name__}"
                yield from (f"{sheet} has the column {column}" for column in header.split(","))


if __name__ == "__main__":
    LIST.write_text("".join(f"{fact}\n" for fact in sorted({*released(), *offered()})), encoding="utf-8")
