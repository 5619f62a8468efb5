"""XPPAUT on one trajectory of the food chain without delay, by the classical Runge-Kutta method."""

from bench import HERE, Bench, Timing, agree

TRAJECTORY = "simulate food_chain --set rho=1 --until 2000 --tolerance 1e-9"


def trajectory(bench: Bench) -> Timing:
    command = ["xppaut", str(HERE / "food_chain.ode"), "-silent", "-outfile", "trajectory.dat"]
    seconds = bench.median(lambda: bench.run(command).seconds)
    theirs = [float(word) for word in (bench.scratch / "trajectory.dat").read_text().split()[-3:]]
    state = bench.answer(TRAJECTORY)["state"]
    return Timing(seconds, agree("last state", theirs, [state[name] for name in "xyz"], 1e-5))
