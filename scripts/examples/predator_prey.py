"""A model that is another program: Lotka-Volterra dynamics in the logarithms of the two populations.

    python3 predator_prey.py INPUT OUTPUT TIME STEPS DT
"""
import math
import sys

source, target, time, steps, dt = sys.argv[1:]
with open(source) as file:
    prey, predators = map(float, file)
for _ in range(int(steps)):
    prey += float(dt) * (1 - math.exp(predators))
    predators += float(dt) * (math.exp(prey) - 1)
with open(target, "w") as file:
    print(prey, predators, sep="\n", file=file)
