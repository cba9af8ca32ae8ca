import signal
from pathlib import Path

import pytest


@pytest.hookimpl(wrapper=True)
def pytest_cmdline_main(config):
    """Plain `pytest` uses up to four cores. A run that picks tests, debugs or gives its own `-n` is left alone."""
    options = config.option
    whole = config.args_source is not pytest.Config.ArgsSource.ARGS and not (options.keyword or options.usepdb)
    if whole and getattr(options, "numprocesses", 0) is None and not hasattr(config, "workerinput"):
        options.numprocesses, options.maxprocesses, options.dist = "auto", 4, "worksteal"
    return (yield)


def pytest_configure():
    """A shell has its background jobs, and so their children, ignore Ctrl-C. The tests that press it would hang."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session):
    """Fill numba's cache before the workers start, or each of them would compile the kernels."""
    if session.config.pluginmanager.has_plugin("dsession"):
        from ucell.decomposition.warmup import compile_kernels

        compile_kernels(print)


@pytest.fixture(scope="session")
def shared():
    """The folder of benchmarks and outside data beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("the outside data is not here")
    return folder
