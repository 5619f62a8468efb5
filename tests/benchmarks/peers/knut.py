"""Knut on the food chain. It has stability only for orbits, so an equilibrium is a constant one."""

import math
import shutil
import struct

from bench import HERE, Bench, Timing, agree

PERIOD = 20.0  # of the constant solution, as in food_chain.vf
COMMON = {"sysname": "food_chain.vf", "compile": 1, "cp": "tau", "switch": "NX", "ndeg": 4, "nmul": 5,
          "stab": 1, "curvature": 0.25, "npr": 1000, "cpmin": 0, "cpmax": 100, "nderi": 8,
          "epsc": 1e-8, "epsr": 1e-8, "epsk": 1e-8, "nitc": 12, "nitr": 12, "nitk": 12}
BRANCH = {"input": "", "output": "rest.mat", "fromtype": "NX", "label": 0, "pointtype": "DDE_LC", "nint": 20,
          "iad": 0, "ds": 0.1, "dsmin": 0.1, "dsmax": 0.1, "dsstart": 0.1}
ORBITS = {"input": "rest.mat", "output": "orbits.mat", "fromtype": "NS", "label": 1, "parx": "T", "nint": 40,
          "pointtype": "DDE_AUT_HOPF_SW", "iad": 3, "ds": 0.01, "dsmin": 0.001, "dsmax": 0.05,
          "dsstart": 0.01}


def follow(bench: Bench, constants: dict[str, object], steps: int) -> float:
    settings = COMMON | constants | {"steps": steps}
    attributes = " ".join(f'{key}="{value}"' for key, value in settings.items())
    (bench.scratch / "run.knut").write_text('<?xml version="cfile 1.0" encoding="utf-8"?>\n'
                                            f'<knut version="5"><branch {attributes}/></knut>\n')
    return bench.run([str(bench.knut), "-c", "run.knut"]).seconds


def prepare(bench: Bench) -> None:
    """The first run compiles the model."""
    shutil.copy(HERE / "food_chain.vf", bench.scratch)
    follow(bench, BRANCH, 40)


def per_point(bench: Bench, constants: dict[str, object], steps: int) -> float:
    start = bench.median(lambda: follow(bench, constants, 2))
    return (bench.median(lambda: follow(bench, constants, steps)) - start) / (steps - 2)


def last_column(bench: Bench, file: str, wanted: str) -> list[complex]:
    """Of a matrix in a level 4 MAT file."""
    data = (bench.scratch / file).read_bytes()
    at = 0
    while True:
        kind, rows, columns, is_complex, name_size = struct.unpack_from("5i", data, at)
        name = data[at + 20:at + 20 + name_size].rstrip(b"\0").decode()
        at += 20 + name_size
        size = rows * columns * {0: 8, 1: 4, 2: 4, 3: 2, 4: 2, 5: 1}[kind // 10 % 10]
        if name == wanted:
            parts = [struct.unpack_from(f"{rows}d", data, at + size * (k + 1) - 8 * rows)
                     for k in range(1 + is_complex)]
            return [complex(*values) for values in zip(*parts)]
        at += size * (1 + is_complex)


def branch(bench: Bench) -> Timing:
    prepare(bench)
    seconds = per_point(bench, BRANCH, 99)
    tau = last_column(bench, "rest.mat", "knut_par")[1].real
    theirs = max(abs(multiplier) for multiplier in last_column(bench, "rest.mat", "knut_mul"))
    rightmost = bench.answer(f"roots food_chain --set tau={tau} --at interior")["roots"][0]["value"][0]
    return Timing(seconds, agree("e^(λT)", [theirs], [math.exp(rightmost * PERIOD)], 1e-6))


def orbits(bench: Bench) -> Timing:
    prepare(bench)
    seconds = per_point(bench, ORBITS, 60)
    period, tau = (value.real for value in last_column(bench, "orbits.mat", "knut_par")[:2])
    marks = bench.points(f"diagram food_chain --vary tau=0:4 --mark tau={tau} --at interior --orbits "
                         "--doublings 0", "mark", "orbit")
    ours = min((float(mark["period"]) for mark in marks), key=lambda value: abs(value - period))
    return Timing(seconds, agree("period", [period], [ours], 1e-5))
