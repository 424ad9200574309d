"""Other import paths of some modules, which users' notebooks rely on: `autoclave_core.study.stress` and the like."""

import sys
from importlib import import_module

HOMES = {
    "comparison": "comparison",
    "explain": "explaining.explain",
    "explore": "exploring",
    "labels": "explaining.labels",
    "manual": "manual_plans",
    "stress": "stress",
}

for name, home in HOMES.items():
    module = import_module(f"autoclave_core.{home}")
    sys.modules[f"{__name__}.{name}"] = module
    globals()[name] = module
