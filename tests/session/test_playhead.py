from types import SimpleNamespace

import pytest

from saddlepath_workbench.session.playhead import FULL_SPEED, Playhead

FRAME = 1 / 32


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr("saddlepath_workbench.session.playhead.time", clock)
    return clock


@pytest.fixture
def watch(clock):
    """Gives the iteration on show after that many seconds of frames."""

    def frames(playhead, seconds, latest=1000, live=False, ready=True):
        for _ in range(round(seconds / FRAME)):
            clock.now += FRAME
            playhead.advance(0, latest, live, ready)
        return playhead.iteration

    return frames


def begun(speed=None, for_show=True):
    playhead = Playhead(speed)
    playhead.begin(for_show)
    return playhead


@pytest.mark.parametrize("speed", [1, 5, 300])
@pytest.mark.parametrize("for_show", [True, False])
def test_a_chosen_speed_is_kept_even_after_an_edit(watch, speed, for_show):
    assert watch(begun(speed, for_show), 3) == 3 * speed


@pytest.mark.parametrize("latest", [10, 300, 100_000])
def test_a_first_showing_takes_a_few_seconds_however_long_the_run(watch, latest):
    playhead = begun()
    assert watch(playhead, 3, latest) < latest and playhead.premiere
    assert (watch(playhead, 4, latest), playhead.playing, playhead.premiere) == (None, False, False)


def test_it_eases_in(watch):
    playhead = begun()
    one, two, three = (watch(playhead, 1) for _ in range(3))
    assert 0 < one < two - one < three - two


@pytest.mark.parametrize(("speed", "for_show"), [(None, False), (FULL_SPEED, True), (FULL_SPEED, False)])
def test_an_edit_and_full_speed_show_the_newest_iterate(watch, speed, for_show):
    playhead = begun(speed, for_show)
    assert (watch(playhead, FRAME, live=True), playhead.playing) == (None, False)


def test_full_speed_ends_a_first_showing_and_replays_in_a_second(watch):
    playhead = begun()
    watch(playhead, 1)
    playhead.set_speed(FULL_SPEED, live=False)
    assert playhead.iteration is None
    playhead.play()
    assert (watch(playhead, 0.5), watch(playhead, 0.5)) == (500, None)


def test_it_waits_for_runs_to_begin_and_never_passes_them(watch):
    playhead = begun(10)
    assert watch(playhead, 1, ready=False) == 0
    assert (watch(playhead, 1, latest=4, live=True), playhead.playing) == (4, True)
    assert watch(playhead, 1, live=True) == 14


def test_slowing_down_live_goes_on_from_the_newest_iterate(watch):
    playhead = begun(FULL_SPEED)
    watch(playhead, FRAME, latest=50, live=True)
    playhead.set_speed(2, live=True)
    assert watch(playhead, 1, live=True) == 52


def test_a_stall_skips_little(clock):
    playhead = begun(10)
    clock.now += 60
    playhead.advance(0, 1000, live=False)
    assert playhead.iteration == 2


def test_going_to_an_iterate_holds_it_and_the_last_follows_the_runs(watch):
    playhead = begun(10)
    watch(playhead, 1)
    playhead.go_to(7)
    assert watch(playhead, 1) == 7
    playhead.play()
    assert watch(playhead, 1) == 17
    playhead.hold()
    assert watch(playhead, 1) == 17
    playhead.go_to(1000)
    assert playhead.iteration is None
