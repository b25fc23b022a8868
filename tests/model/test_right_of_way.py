import threading

from spectrum_planner.model import right_of_way as module
from spectrum_planner.model.progress import Progress
from spectrum_planner.model.right_of_way import right_of_way


def test_a_worker_waits_at_its_check_until_the_claim_ends(monkeypatch):
    monkeypatch.setattr(module, "_LONGEST_S", 60)
    worker = threading.Thread(target=Progress().check)
    with right_of_way():
        with right_of_way():
            Progress().check()  # the claimant itself goes on
            worker.start()
        worker.join(0.05)
        assert worker.is_alive()
    worker.join(30)
    assert not worker.is_alive()


def test_a_claimant_that_waits_for_a_worker_does_not_hang():
    worker = threading.Thread(target=Progress().check, daemon=True)
    with right_of_way():
        worker.start()
        worker.join(30)
        assert not worker.is_alive()
