"""The numbers that the search decides by. `docs/algorithm.md` says how they were chosen."""

# An activity in this share of the cases gets a task, and a trace that so many cases share fits.
COMMON = 0.05

# A rule is false if this share of the cases that it concerns break it. It is not judged if those
# are fewer than so many, or than this share of all cases.
REFUTED_FROM = 0.2
FEWEST_CASES, FEWEST_SHARE = 20, 0.01

# The price of a model. An element is a task, a parallel block, or one more way out of a choice.
ELEMENT_BITS_PER_CASE = 0.03  # the bits of a log grow with it, and a readable model must not
ELEMENT_BITS_PER_ROOT = 1.8  # what chance alone can save grows with the root of the cases
COPY_ELEMENTS = 2.0  # a second task for an activity is harder to read, and counts as so many more

# The weight of all that a diagram leaves open. Its reader sees no odds, so a flow that is hardly
# taken misleads as much as a busy one informs. More gives tighter models that fewer cases fit.
FREEDOM_WEIGHT = 2.0

# For each case, if the model states none of the rules that the log keeps. Otherwise a rare flow
# back could make a loop of what happens only once, for next to nothing.
MISSED_RULES_BITS = 40.0

# For each case, and each halving of the cases that fit. Otherwise a model could be nearly right
# about every case, and right about none.
MISFIT_BITS = 15.0

# The commoner a kind of deviation, the cheaper, up to this rate for each event. Beyond it, a wrong
# model could pass as a right one with much noise.
MOST_NOISE = 0.025

# The bounds on work.
SAMPLE_EVENTS = 20_000  # the search sees so much of the log
BEAM_WIDTH = 6  # partial alignments of one trace that are kept
MOST_WORK = 2.6e7  # events aligned in one search
BLOCK_PROPOSALS = 4  # of one kind that are tried in a scope
MOST_SYMBOLS = 1_000  # among which blocks are looked for. Its tables grow with their square
