import threading

from polysym.core.lazy import cached_property


class Counter:
    def __init__(self, work=lambda: None):
        self.work, self.calls = work, 0

    @cached_property
    def value(self):
        self.work()
        self.calls += 1
        return self.calls


def test_the_value_is_computed_once():
    counter = Counter()
    assert (counter.value, counter.value) == (1, 1)


def test_one_object_does_not_wait_for_another():
    other = threading.Thread(target=lambda: Counter().value, daemon=True)
    finished = []

    def work():
        other.start()
        other.join(10)
        finished.append(not other.is_alive())

    assert Counter(work).value == 1
    assert finished == [True]
