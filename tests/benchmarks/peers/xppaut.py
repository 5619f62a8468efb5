"""XPPAUT on trajectories of the food chain, by the classical Runge-Kutta method."""

from bench import HERE, Bench, Failure, Timing, agree

TRAJECTORY = "simulate food_chain --set rho=1 --until 2000 --tolerance 1e-9"


def trajectory(bench: Bench) -> Timing:
    command = ["xppaut", str(HERE / "food_chain.ode"), "-silent", "-outfile", "trajectory.dat"]
    seconds = bench.median(lambda: bench.run(command).seconds)
    theirs = [float(word) for word in (bench.scratch / "trajectory.dat").read_text().split()[-3:]]
    state = bench.answer(TRAJECTORY)["state"]
    return Timing(seconds, agree("last state", theirs, [state[name] for name in "xyz"], 1e-5))


def delayed_trajectory(bench: Bench) -> Timing:
    command = ["xppaut", str(HERE / "delayed_food_chain.ode"), "-silent", "-outfile", "delayed.dat"]
    seconds = bench.median(lambda: bench.run(command).seconds)
    row = (bench.scratch / "delayed.dat").read_text().splitlines()[1]
    state = bench.answer("simulate food_chain --set tau=2.3 --until 200 --tolerance 1e-13")["state"]
    theirs = max(abs(float(word) - state[name]) for word, name in zip(row.split()[1:], "xyz"))
    ours = bench.report("simulation", "trajectory/tape/20000/8")["error"]
    if not ours < theirs < 0.05:
        raise Failure(f"at t = 200 its error is {theirs}, and ours {ours}")
    return Timing(seconds, f"its error at t = 200 is {theirs:.0e}, ours {ours:.0e}")
