from output_support import model_of, timed_log

from pm4py_bonita import analyze


def rework_in(tree, *cases):
    """For each loop, by the tasks that it goes back to: cases, repeats, and hours of rework."""
    loops = analyze(timed_log(*cases), model_of(tree)).loops.fillna({"total_seconds": 0})
    return {
        (loop.after, loop.back_to): (loop.cases, loop.repeats, loop.total_seconds / 3600)
        for loop in loops.itertuples()
    }


def test_rework_in_a_parallel_block_ends_with_its_last_branch():
    found = rework_in("->('a', *(+('b', 'c'), tau), 'd')", "a@0 b@1 c@2 c@3 b@7 d@20")
    assert found == {(("b", "c"), ("b", "c")): (1, 1, 5)}


def test_rework_is_the_wait_since_the_event_before_in_any_branch():
    found = rework_in("+(*('a', tau), 'b')", "a@0 a@2 b@9", "a@0 b@1 a@3")
    assert found == {(("a",), ("a",)): (2, 2, 4)}


def test_a_loop_begins_with_its_block_even_if_one_branch_can_be_skipped():
    found = rework_in("*(->(+(X('a', tau), 'b'), 'c'), tau)", "b@0 c@1 b@2 c@3")
    assert found == {(("c",), ("a", "b")): (1, 1, 2)}


def test_an_outer_loop_includes_the_loops_inside_it():
    found = rework_in("*(->('a', *('b', tau), 'c'), tau)", "a@0 b@1 b@2 c@3 a@4 b@5 b@7 c@9")
    assert found == {(("b",), ("b",)): (1, 2, 3), (("c",), ("a",)): (1, 1, 6)}


def test_doing_an_optional_task_once_is_no_repeat():
    found = rework_in("->('a', *(tau, 'b'), 'c')", "a@0 c@1", "a@0 b@1 c@2", "a@0 b@1 b@5 c@6")
    assert found == {(("b",), ("b",)): (1, 1, 4)}
