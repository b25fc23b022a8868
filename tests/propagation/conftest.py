import pytest

from tests.propagation.terrains import forget_memory


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Each test starts with an empty cache."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("SPECTRUM_PLANNER_HOME", str(folder))
    forget_memory()
    return folder


@pytest.fixture
def surveyed(monkeypatch):
    """The number of paths in each batch whose terrain is followed."""
    from spectrum_planner.propagation.itm.paths import Paths

    batches, survey = [], Paths.survey

    def counting(self, one, other):
        batches.append(len(one))
        return survey(self, one, other)

    monkeypatch.setattr(Paths, "survey", counting)
    return batches
