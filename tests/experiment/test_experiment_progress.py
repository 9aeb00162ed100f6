"""The lines of progress in a log, on a clock that the test sets."""

from types import SimpleNamespace

from psga_study.experiment import progress

QUICK = ("G3", "psga")
SLOW = ("G3", "outside")


def test_a_log_follows_the_time_and_a_slow_start_does_not_inflate_the_estimate(monkeypatch, capsys):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: clock.now))
    meter = progress.Progress(cores=2)
    meter.expect(QUICK, 0.01, for_tuning=0, for_the_table=400)
    meter.expect(SLOW, 36.0, for_tuning=0, for_the_table=100)
    clock.now += 20  # The workers start.
    for name in [QUICK] * 400 + [SLOW] * 100:
        clock.now += meter.run_times[name]
        meter.advance(name)

    first, *later = capsys.readouterr().out.splitlines()
    assert first == "1 of 500 runs are done, with about 33 minutes to go."
    assert 5 < len(later) < 15 and all(int(line.split()[0]) > 400 for line in later)
