"""The numbers that the search decides by. `docs/algorithm.md` says how they were chosen."""

# A trace that this share of the cases follow fits, and so common an activity counts for the rules.
COMMON = 0.05

# What concerns so many cases, and this share of all, is no accident. Such an activity gets a task,
# and such a rule is judged.
FEWEST_CASES, FEWEST_SHARE = 20, 0.01

# A rule is false if this share of the cases that it concerns break it.
REFUTED_FROM = 0.2

# A reader sees counts. So a rule is as good as stated unless this share of the runs break it, and
# at least so many.
SEEN_FROM, FEWEST_RUNS = 0.05, 2

# A task stands where its activity happens if it takes this share of the activity's events with no
# deviation right before or after.
PLACED_FROM = 1 / 3

# The price of a model. An element is a task, a parallel block, or one more way out of a choice.
ELEMENT_BITS_PER_CASE = 0.03  # the bits of a log grow with it, and a readable model must not
ELEMENT_BITS_PER_ROOT = 3.0  # what chance alone can save grows with the root of the cases
DUPLICATE_ELEMENTS = 2.0  # a duplicate task is harder to read, and counts as so many more

# The weight of all that a diagram leaves open. Its reader sees no odds, so a flow that is hardly
# taken misleads as much as a busy one informs. More gives tighter models that fewer cases fit.
FREEDOM_WEIGHT = 2.5

# For each case, if the model states none of the rules that the log keeps. Otherwise a rare flow
# back could make a loop of what happens only once, for next to nothing.
MISSED_RULES_BITS = 40.0

# For each case, and each halving of the cases that fit. Otherwise a model could be nearly right
# about every case, and right about none.
MISFIT_BITS = 22.0

# The commoner a kind of deviation, the cheaper, up to this rate for each event. Beyond it, a wrong
# model could pass as a right one with much noise.
MOST_NOISE = 0.025

# Bounds on work. They change the model too, where the work runs out.
SAMPLE_EVENTS = 20_000  # the search aligns about so much of the log
BLOCK_EVENTS = 4_500  # and looks for blocks in so much of that
BEAM_WIDTH = 6  # partial alignments of one trace that are kept
EFFORT = 0.2  # new rounds of the search begin for so many times the work of its first descent
LEAST_WORK, MOST_WORK = 3e6, 4e7  # in events aligned. Within the first, every start gets its turn
BLOCK_PROPOSALS = 4  # of one kind that are tried in a scope
MOST_SYMBOLS = 1_000  # among which blocks are looked for. Its tables grow with their square
