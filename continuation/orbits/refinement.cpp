#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include <lagfold/continuation/orbits/refinement.hpp>

namespace lagfold::continuation::orbits {
namespace {

constexpr int most_refinements = 3;

// Finds the point again, from a guess on the finer problem's mesh.
using Search = std::function<std::optional<Located>(Corrector&, OrbitProblem&, const CurvePoint& guess)>;

// Where two branches cross, the corrector may land on either, and the mesh's error parts them a little. So
// the curve is corrected only at a distance on both sides, and interpolated in between.
std::optional<Located> interpolate_zero(OrbitProblem& problem, const Step& step, const Criterion& criterion,
                                        double centre, double spacing) {
  constexpr std::array<double, 6> stencil{-1, 1, -2, 2, -3, 3};
  std::array<CurvePoint, stencil.size()> points;
  std::array<double, stencil.size()> values{};
  for (std::size_t k = 0; k < stencil.size(); ++k) {
    std::optional<CurvePoint> point = step.at(centre + spacing * stencil[k]);
    if (!point) return std::nullopt;
    values[k] = criterion.value(problem, *point);
    points[k] = std::move(*point);
  }
  if (!(values[0] * values[1] < 0)) return std::nullopt;

  const auto through = [&](int count) {
    const auto weight = [&](int k, double s) {
      double product = 1;
      for (int j = 0; j < count; ++j) product *= j == k ? 1 : (s - stencil[j]) / (stencil[k] - stencil[j]);
      return product;
    };
    double zero = 0;
    for (int halving = 1; halving < 50; ++halving) {
      double value = 0;
      for (int k = 0; k < count; ++k) value += weight(k, zero) * values[k];
      zero += std::ldexp(value * values[0] > 0 ? 1 : -1, -halving);
    }
    Located found{centre + spacing * zero, points[0]};
    for (int k = 1; k < count; ++k) {
      found.point.u += weight(k, zero) * (points[k].u - points[0].u);
      found.point.tangent += weight(k, zero) * (points[k].tangent - points[0].tangent);
    }
    return found;
  };
  Located found = through(6);
  found.precision = (found.point.u - through(4).point.u).cwiseProduct(problem.units().weights).norm() / 10;
  return found;
}

Event refine(OrbitProblem& problem, const Located& found, int defining, const Search& search) {
  const Setting& setting = problem.setting();
  Event event{
      .fraction = found.fraction,
      .at = {problem.mesh(), found.point},
      .sample = problem.sample_with_profile(found.point.u, problem.multipliers(found.point.u), defining)};
  if (!setting.accuracy.refine) return event;

  std::unique_ptr<OrbitProblem> finer;
  CurvePoint point = found.point;
  for (int round = 0; round < most_refinements; ++round) {
    const OrbitProblem& coarser = finer ? *finer : problem;
    if (coarser.mesh().intervals() > setting.most_intervals) break;
    finer = coarser.on_split_mesh(point);
    Corrector corrector(*finer, finer->loop_options().tolerance);
    const std::optional<Located> again = search(corrector, *finer, point);
    if (!again) break;
    point = again->point;
    Sample sample = finer->sample_with_profile(point.u, finer->multipliers(point.u), defining);
    // Halving the intervals gains far more than this factor on a smooth model.
    const double gain = setting.model.is_smooth() ? 4 : 1;
    const double change = setting.distance(event.sample, sample) / gain;
    event.precision = std::max({change, again->precision, 1e-12});
    event.sample = std::move(sample);
    if (change <= setting.accuracy.tolerance) break;
  }
  if (std::isnan(event.precision)) {
    event.note = "It could not be found again on a finer mesh, so its precision is not known. ";
  } else if (event.precision > 10 * setting.accuracy.tolerance) {
    event.note = fmt::format("It is good only to about {:.0e}. ", event.precision);
  }
  return event;
}

}  // namespace

std::optional<Located> Criterion::locate(OrbitProblem& problem, const Step& step, double low,
                                         double high) const {
  const Test test = [&](const CurvePoint& point, double /*fraction*/) { return value(problem, point); };
  if (singular) {
    for (const double spacing : {0.1, 0.25}) {
      if (auto found = interpolate_zero(problem, step, *this, low / (low - high), spacing)) return found;
    }
    return interpolate_zero(problem, step, *this, 0.5, 0.5);
  }
  const double tolerance = std::min(0.1 * problem.setting().accuracy.tolerance, 1e-4 * step.length());
  return step.locate(test, low, high, 0, 1, std::max(tolerance, 1e-12));
}

Event refine_crossing(OrbitProblem& problem, const Step& step, const Located& found,
                      const Criterion& criterion, int defining) {
  const auto search = [&](Corrector& corrector, OrbitProblem& finer, const CurvePoint& guess) {
    for (double reach = (criterion.singular ? 0.25 : 1e-3) * step.length(); reach < step.length();
         reach *= 20) {
      std::array<std::optional<CurvePoint>, 2> ends;
      std::array<double, 2> values{undefined, undefined};
      for (int side = 0; side < 2; ++side) {
        ends[side] = corrector.across({guess.u + (2 * side - 1) * reach * guess.tangent, guess.tangent});
        if (ends[side]) values[side] = criterion.value(finer, *ends[side]);
      }
      if (!(values[0] * values[1] < 0)) continue;
      return criterion.locate(finer, Step(corrector, *ends[0], *ends[1], 2 * reach), values[0], values[1]);
    }
    return std::optional<Located>();
  };
  return refine(problem, found, defining, search);
}

Event refine_mark(OrbitProblem& problem, const Located& found, int component, int defining) {
  const auto search = [&](Corrector& corrector, OrbitProblem& /*finer*/, const CurvePoint& guess) {
    std::optional<CurvePoint> point = corrector.holding(guess, component);
    return point ? std::optional(Located{0, std::move(*point), 0}) : std::nullopt;
  };
  return refine(problem, found, defining, search);
}

}  // namespace lagfold::continuation::orbits
