// The first orbit of a branch: next to a Hopf point, a period doubling or a branch point, or near a guess.
#pragma once

#include <functional>
#include <optional>

#include <lagfold/continuation/orbits/event.hpp>

namespace lagfold::continuation::orbits {

// A roughly periodic solution, such as a simulation settles on.
struct OrbitGuess {
  double period = 0;
  std::function<Vector(double time)> state;  // for times from 0 to the period
};

// The problem is left on the point's mesh.
struct Departure {
  CurvePoint point;
  double distance = 0;  // from where the branch is born, in the problem's weights
};

// From the normal form: x = x* + 2ε Re(q e^(2πis)), p = p* + μ₂ε² and T = T*(1 + T₂ε²).
std::optional<Departure> leave_hopf_point(OrbitProblem& problem, const Sample& hopf);

// Both go along the null vector of the collocation equations. A doubling is a branch point of the orbit that
// is run through twice. `side` is 1 or −1.
std::optional<Departure> leave_doubling(OrbitProblem& problem, const Event& doubling);
std::optional<Departure> leave_branch_point(OrbitProblem& problem, const Event& branch_point, double side);

// The orbit near a guess, with the parameter held at this value.
std::optional<CurvePoint> orbit_near(OrbitProblem& problem, const OrbitGuess& guess, double parameter);

}  // namespace lagfold::continuation::orbits
