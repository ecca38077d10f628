"""Each public function says what to pass, and has an example that runs."""

import doctest
import inspect
import typing

import matplotlib
import pytest
from matplotlib import pyplot

import stanch
from released.surface import CONSTRUCTED


def public_callables():
    """The functions, the methods, and the classes that users make."""
    for module in (stanch, stanch.plot, stanch.examples):
        for name in module.__all__:
            thing = getattr(module, name)
            if inspect.isfunction(thing) or name in CONSTRUCTED:
                yield thing
            if inspect.isclass(thing):
                members = (getattr(thing, member) for member in dir(thing) if not member.startswith("_"))
                yield from (member for member in members if inspect.isfunction(member) or inspect.ismethod(member))


each_callable = pytest.mark.parametrize("thing", dict.fromkeys(public_callables()), ids=lambda x: x.__qualname__)


@each_callable
def test_its_example_runs(thing, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    example = doctest.DocTestParser().get_doctest(thing.__doc__, {}, thing.__qualname__, None, None)
    assert example.examples
    assert doctest.DocTestRunner().run(example).failed == 0
    pyplot.close("all")


@each_callable
def test_every_argument_is_named_and_typed(thing):
    hints = typing.get_type_hints(thing.__init__ if inspect.isclass(thing) else thing)
    for parameter in inspect.signature(thing).parameters.values():
        assert parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
        assert parameter.name == "self" or hints[parameter.name] is not typing.Any


@pytest.mark.parametrize(("method", "behind"), [("rescue", "solve"), ("least_budget", "least_budget")])
def test_a_network_offers_all_options_of_its_problem(method, behind):
    offered = inspect.signature(getattr(stanch.Network, method)).parameters
    wanted = inspect.signature(getattr(stanch.RescueProblem, behind)).parameters
    assert [offered[name] for name in wanted] == list(wanted.values())
