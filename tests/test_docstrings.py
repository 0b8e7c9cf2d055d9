"""Every public function, class and method documents its parameters and its result."""

import dataclasses
import inspect
import re

import pytest

import eoopn

PACKAGES = (eoopn, eoopn.petri, eoopn.engine, eoopn.templates, eoopn.formats)
PUBLIC = {name: getattr(package, name) for package in PACKAGES for name in package.__all__}
FUNCTIONS = {name: each for name, each in PUBLIC.items() if inspect.isfunction(each)}
CLASSES = {name: each for name, each in PUBLIC.items() if inspect.isclass(each) and name != "Turn"}  # an enum
METHODS = {
    f"{name}.{method}": getattr(owner, method)
    for name, owner in CLASSES.items()
    for method, each in vars(owner).items()
    if not method.startswith("_") and (inspect.isfunction(each) or isinstance(each, classmethod))
}


def documented(subject):
    """The names under Args and Attributes."""
    text = inspect.getdoc(subject) or ""
    sections = "".join(re.findall(r"^(?:Args|Attributes):\n((?: .*\n?)+)", text, re.MULTILINE))
    heads = re.findall(r"^    ([\w*, ]+):", sections, re.MULTILINE)
    return {name.strip("* ") for head in heads for name in head.split(",")}


def inherited(made):
    return set().union(*map(documented, made.__mro__))


def parameters(function):
    return {name for name in inspect.signature(function).parameters if name not in ("self", "cls")}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_has_parameters_result_errors_and_an_example(name):
    function, text = FUNCTIONS[name], inspect.getdoc(FUNCTIONS[name])
    assert parameters(function) == documented(function)
    assert ("Returns:" in text) == (inspect.signature(function).return_annotation != "None")
    assert "Raises:" in text or not parameters(function)
    assert re.search(rf">>> .*\b{name}\b", text.partition("Example:")[2])


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_has_what_it_is_made_with(name):
    made = CLASSES[name]
    own = [each for each in (made.__init__, made.__new__) if inspect.isfunction(each)]
    assert made.__doc__
    assert not own or parameters(own[0]) - {"unnamed", "unknown"} <= inherited(made)


@pytest.mark.parametrize("name", METHODS)
def test_a_method_has_its_parameters(name):
    """A short docstring may name them in its text."""
    method, text = METHODS[name], inspect.getdoc(METHODS[name])
    assert parameters(method) <= documented(method) | set(re.findall(r"`(\w+)`", text))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_returns_a_class_whose_fields_are_documented(name):
    function = inspect.unwrap(FUNCTIONS[name])
    made = function.__globals__.get(function.__annotations__["return"])
    if dataclasses.is_dataclass(made):
        assert {each.name for each in dataclasses.fields(made) if not each.name.startswith("_")} <= inherited(
            made
        )
