"""DDE-BIFTOOL under Octave. The drivers time themselves, so Octave's start is left out."""

import statistics

from bench import HERE, Bench, Failure, Timing, agree

SIDE = 12


def call(bench: Bench, expression: str) -> tuple[float, list[float]]:
    """The median time of an item, and the last round's answers."""
    assert bench.biftool is not None
    folders = [HERE, *(bench.biftool / f"ddebiftool{part}" for part in ("", "_utilities", "_extra_nmfm"))]
    paths = [word for folder in folders for word in ("--path", str(folder))]
    octave = ["octave", "--no-window-system", "--quiet", "--norc", *paths]
    output = bench.run([*octave, "--eval", expression]).output
    rounds = [[float(word) for word in line.split()[1:]] for line in output.splitlines()
              if line.startswith("result ")]
    if not rounds:
        raise Failure(f"Octave printed no result: {output[-300:]}")
    return statistics.median(values[0] / values[1] for values in rounds), rounds[-1][2:]


def hopf_curve(bench: Bench) -> Timing:
    seconds, (tau, rho, omega, l1) = call(bench, f"hopf_curve({bench.rounds})")
    ours = bench.points(f"diagram food_chain --vary tau=0:5 --vary rho=0.15:6.5 --mark rho={rho} "
                        "--at interior", "mark", "hopf")[0]
    return Timing(seconds, agree("τ, ω, l1", [tau, omega, l1],
                                 [ours["parameters"]["tau"], ours["omega"], ours["l1"]], 1e-6))


def stability_chart(bench: Bench) -> Timing:
    seconds, (stable,) = call(bench, f"stability_chart({bench.rounds}, {SIDE})")
    ours = bench.answer(f"sweep two_predators --vary tau=0.05:2:{SIDE} --vary gamma=0.05:0.3:{SIDE} "
                        "--measure stability --at x=14,y=32,z=17")
    return Timing(seconds, agree("stable cells", [stable], [ours["stable"]], 0))
