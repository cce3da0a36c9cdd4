"""Generated tables: a sound one is right in silence, and a faulty one is right or raises an alarm.

To look at one failure: `print(outcome(table(seed, faulty)))`.
"""

from collections import Counter

import pytest

from tests.evidence.generated import ENOUGH_ROWS, FAULTS, outcome, table

SOUND_SEEDS = range(500)
FAULTY_SEEDS = range(400)
SHOWN_IN_FULL = 15


@pytest.fixture(scope="module")
def sound():
    return [outcome(table(seed, faulty=False)) for seed in SOUND_SEEDS]


@pytest.fixture(scope="module")
def faulty():
    return [outcome(table(seed, faulty=True)) for seed in FAULTY_SEEDS]


def fail_with(outcomes, allowed=0):
    """Fail if there are more than `allowed`: list every seed, and show the shortest tables."""
    if len(outcomes) <= allowed:
        return
    seeds = {}
    for each in outcomes:
        seeds.setdefault(each.case.fault or "sound", []).append(each.case.seed)
    lines = [f"{len(outcomes)} tables, where {allowed} are allowed. Seeds:"]
    lines += [f"  {kind}: {numbers}" for kind, numbers in seeds.items()]
    shortest = sorted(outcomes, key=lambda each: each.case.frame.height)[:SHOWN_IN_FULL]
    pytest.fail("\n".join(lines + [f"\n{each}" for each in shortest]), pytrace=False)


def test_a_seed_always_gives_the_same_case():
    for seed in range(len(FAULTS)):
        first, second = table(seed, faulty=True), table(seed, faulty=True)
        assert first.frame.equals(second.frame)
        assert first.options == second.options


def test_every_fault_is_tried_on_tables_long_enough_to_show_it(faulty):
    counts = Counter(each.case.fault for each in faulty if each.case.frame.height >= ENOUGH_ROWS)
    assert all(counts[fault] >= 8 for fault in FAULTS), counts


def test_no_table_causes_a_crash(sound, faulty):
    fail_with([each for each in sound + faulty if each.first.crash])


def test_98_percent_of_sound_tables_are_right_in_silence(sound):
    fail_with([each for each in sound if not each.first.right_in_silence], len(sound) // 50)


def test_no_sound_table_gives_wrong_calls(sound):
    fail_with([each for each in sound if each.first.wrong])


def test_no_faulty_table_gives_wrong_calls_without_an_alarm(faulty):
    long_enough = [each for each in faulty if each.case.frame.height >= ENOUGH_ROWS]
    fail_with([each for each in long_enough if each.first.wrong and not each.first.alarms])


def test_every_remedy_gives_the_right_calls_in_silence(sound, faulty):
    fail_with(
        [
            each
            for each in sound + faulty
            if not all(remedy.right_in_silence for remedy in each.remedies)
        ]
    )


def test_half_of_the_alarms_carry_a_remedy(sound, faulty):
    outcomes = sound + faulty
    alarms = sum(len(each.first.alarms) for each in outcomes)
    remedies = sum(len(each.remedies) for each in outcomes)
    assert alarms
    if 2 * remedies < alarms:
        print(f"{remedies} of {alarms} alarms carry a remedy")
        fail_with([each for each in outcomes if len(each.remedies) < len(each.first.alarms)])
