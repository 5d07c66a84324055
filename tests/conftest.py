import os
import threading

os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import logging

import pytest


@pytest.fixture(autouse=True)
def nothing_hidden(caplog, monkeypatch, tmp_path):
    """Fails a test that leaves a thread running, or in which the product swallowed an internal error."""
    from saddlepath_workbench.session import preferences

    monkeypatch.setattr(preferences, "user_config_path", lambda *_, **__: tmp_path / "config")
    monkeypatch.setattr("saddlepath.study.store.user_cache_path", lambda *_, **__: tmp_path / "cache")
    monkeypatch.setattr("saddlepath_workbench.session.recovery.user_state_path", lambda *_, **__: tmp_path / "state")
    caplog.set_level(logging.DEBUG, logger="saddlepath")
    yield
    for record in caplog.get_records("call"):
        if record.name == "saddlepath" and record.exc_info:
            raise record.exc_info[1]
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("saddlepath")]


@pytest.fixture
def solve_text(tmp_path):
    """Solves a model given as text. Keyword arguments are the settings."""
    from saddlepath import solve

    def run(text, method="perturbation", parameters=None, **settings):
        path = tmp_path / "model.mod"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return solve(path, method, parameters, settings)

    return run
