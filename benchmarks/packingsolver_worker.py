"""Answers each line of JSON, [bin, items, seconds], with the bins that PackingSolver uses: null if it leaves items."""

import json
import sys
from collections import Counter

from packingsolver import rectangle

for line in sys.stdin:
    sides, items, seconds = json.loads(line)
    builder = rectangle.InstanceBuilder()
    builder.set_objective(rectangle.Objective.BinPacking)
    builder.add_bin_type(*sides, copies=len(items))
    for item, copies in Counter(map(tuple, items)).items():
        builder.add_item_type(*item, copies=copies, oriented=False)
    parameters = rectangle.OptimizeParameters()
    parameters.time_limit, parameters.verbosity_level = seconds, 0
    solution = rectangle.optimize(builder.build(), parameters).solution
    print(json.dumps(solution.number_of_bins() if solution.number_of_items() == len(items) else None), flush=True)
