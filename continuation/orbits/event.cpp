#include <algorithm>
#include <cmath>

#include <lagfold/continuation/orbits/event.hpp>

namespace lagfold::continuation::orbits {

Complex critical_multiplier(const Event& event) {
  Complex best = 0;
  for (const Complex value : event.sample.orbit->multipliers) {
    if (value.imag() >= 0 && std::abs(std::abs(value) - 1) < std::abs(std::abs(best) - 1)) best = value;
  }
  return best;
}

SpecialPoint special_point(const Event& event, int branch) {
  SpecialPoint point{.kind = event.kind,
                     .branch = branch,
                     .sample = event.sample,
                     .precision = event.precision,
                     .note = event.note};
  if (!point.note.empty()) point.note.pop_back();
  if (event.kind == Kind::torus)
    point.coefficients.emplace_back("angle", std::arg(critical_multiplier(event)));
  return point;
}

bool is_listed(const Diagram& diagram, const Setting& setting, const Event& event, int branch) {
  return std::any_of(diagram.points.begin(), diagram.points.end(), [&](const SpecialPoint& point) {
    return point.branch == branch && point.kind == event.kind && point.sample.orbit &&
           setting.distance(point.sample, event.sample) < 1e-8;
  });
}

}  // namespace lagfold::continuation::orbits
