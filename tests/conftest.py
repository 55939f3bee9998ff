import os

from hypothesis import HealthCheck, settings

# pm4py reads this when it is first imported.
os.environ.setdefault("PM4PY_SHOW_PROGRESS_BAR", "False")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
