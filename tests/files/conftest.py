import pytest

from spectrum_planner.files.open import open_project
from spectrum_planner.model.errors import InputError
from spectrum_planner.model.settings import Propagation


@pytest.fixture
def write(tmp_path):
    def write_file(name, content, encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write_file


@pytest.fixture
def read(write):
    """The scenario in a bare radio table, given as a path, text or bytes."""

    def read_table(table, answers=None, model="table"):
        path = write("radios.csv", table) if isinstance(table, str | bytes) else table
        return open_project(path, propagation=Propagation(model, 300), answers=answers).scenario

    return read_table


@pytest.fixture
def refusal():
    def error_of(function, *arguments, **options):
        with pytest.raises(InputError) as caught:
            function(*arguments, **options)
        return caught.value

    return error_of
