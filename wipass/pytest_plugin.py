"""The `wipass_check` fixture. pytest loads this module by itself, so it imports nothing heavy."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import pytest

import wipass

if TYPE_CHECKING:
    from wipass import Run


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("wipass").addoption(
        "--wipass-update-baseline", action="store_true", help="Rewrite the baselines that wipass_check is given."
    )


@pytest.fixture
def wipass_check(request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory) -> Callable[..., "Run"]:
    """`wipass.check`, which fails the test with its findings unless the solver passes."""

    def check(solver: Any = None, **options: Any) -> "Run":
        __tracebackhide__ = True
        scratch = tmp_path_factory.mktemp("wipass")
        defaults: dict[str, Any] = {"out": scratch / "run", "counterexamples": scratch / "counterexamples.csv"}
        if options.get("baseline") and request.config.getoption("--wipass-update-baseline"):
            defaults["update_baseline"] = True
        run = wipass.check(solver, **defaults | options)
        wipass.assert_passes(run)
        return run

    return check
