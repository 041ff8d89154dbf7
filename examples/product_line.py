"""Uniform configurations of a small product line, as a customer sees them.

A bicycle has options that the customer picks, and parts that the factory picks to go with them. An
order can often be built from several sets of parts. Drawing whole bicycles would favour those orders;
projecting the circuit to the options gives every order the same chance.
"""

import gramsample

OPTIONS = ["electric", "cargo_rack", "child_seat", "lights", "gears", "belt_drive"]
PARTS = ["steel_frame", "hub_gear", "dynamo", "big_battery"]
NAMES = OPTIONS + PARTS
ELECTRIC, RACK, SEAT, LIGHTS, GEARS, BELT, STEEL, HUB, DYNAMO, BATTERY = range(1, len(NAMES) + 1)

# A child seat needs the rack and a steel frame.
CARRYING = ("or", -SEAT, ("and", SEAT, RACK, STEEL))
# An electric bicycle has lights and either battery. On the others, lights need a dynamo.
POWER = (
    "or",
    ("and", ELECTRIC, LIGHTS),
    ("and", -ELECTRIC, -BATTERY, ("or", ("and", LIGHTS, DYNAMO), ("and", -LIGHTS, -DYNAMO))),
)
# Gears are in the hub or on a derailleur, and a belt cannot run on a derailleur.
DRIVE = ("or", ("and", -GEARS, -HUB), ("and", GEARS, HUB), ("and", GEARS, -BELT))
BICYCLE = ("and", CARRYING, POWER, DRIVE)


def main() -> None:
    builds = gramsample.build_circuit(BICYCLE)
    orders = gramsample.build_circuit(BICYCLE, project=range(1, len(OPTIONS) + 1))
    print(f"{int(gramsample.count(builds))} ways to build {int(gramsample.count(orders))} different orders")
    for model in gramsample.Sampler(orders, seed=1).sample(5):
        print(", ".join(NAMES[literal - 1] for literal in model if literal > 0) or "no options")


if __name__ == "__main__":
    main()
