"""Each kind of warning is shown once, with its count, whatever its numbers."""

from scrollmesh._support.warning_tally import WarningTally


def test_warnings_that_differ_only_in_numbers_are_one_kind():
    tally = WarningTally("points")
    tally.add("Row 1", ["Hot at 1.5 bar and -3 °C.", "Choked."])
    tally.add("Row 2", [])
    tally.add("Row 3", ["Wet.", "Hot at 2e+02 Pa and 1,200 °C."])
    tally.add_failure("Row 4", "No state after 40 turns.")
    tally.add_failure("Row 5", "It freezes.")
    tally.add_failure("Row 6", "No state after 7 turns.")
    assert tally.sentences() == (
        "2 of 6 points failed. Row 4: No state after 40 turns.",
        "1 of 6 points failed. Row 5: It freezes.",
        "2 of 6 points have this warning. Row 1: Hot at 1.5 bar and -3 °C.",
        "1 of 6 points have this warning. Row 1: Choked.",
        "1 of 6 points have this warning. Row 3: Wet.",
    )


def test_two_alike_from_one_solve_are_both_kept():
    tally = WarningTally("points")
    for row in (1, 2):
        tally.add(f"Row {row}", ["A relief at 300°.", "A relief at 700°."])
    assert tally.sentences() == tuple(
        f"2 of 2 points have this warning. Row 1: A relief at {angle}°." for angle in (300, 700)
    )


def test_it_says_whether_the_main_results_are_affected_and_quotes_theirs():
    tally = WarningTally("lengths")
    tally.add("At 1", ["Leaks 1 %.", "Choked."])
    tally.add("At 2", [], ["the matched"])
    tally.add("At 3", ["Leaks 20 %."], ["the best"])
    assert tally.sentences() == (
        "2 of 3 lengths have this warning, including the best. At 3: Leaks 20 %.",
        "1 of 3 lengths have this warning, but not the matched or the best. At 1: Choked.",
    )


def test_a_kind_that_is_already_shown_is_left_out():
    points, trials = WarningTally("points"), WarningTally("trials")
    points.add("Row 1", ["Leaks 1 %."])
    trials.add("Row 2", ["Leaks 2 %.", "Choked."])
    assert trials.sentences(points, remark=", too") == (
        "1 of 1 trials have this warning, too. Row 2: Choked.",
    )
