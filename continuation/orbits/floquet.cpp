#include <algorithm>
#include <cmath>

#include <lagfold/continuation/orbits/floquet.hpp>

namespace lagfold::continuation::orbits {
namespace {

constexpr double longest_history = 2e6;  // in values

}  // namespace

double Multipliers::level(int k) const {
  return std::log(k < static_cast<int>(values.size()) ? std::abs(values[k]) + 1e-300 : 1e-3);
}

int Multipliers::unstable() const {
  const auto outside = [this](Complex value) { return std::abs(value) > 1 && !is_marginal(value); };
  return static_cast<int>(std::count_if(values.begin(), values.end(), outside));
}

int Multipliers::marginal() const {
  const auto on = [this](Complex value) { return is_marginal(value); };
  return static_cast<int>(std::count_if(values.begin(), values.end(), on));
}

// False if a term looks ahead, as with a negative lag, or too far back.
bool Floquet::route() {
  const int intervals = collocation_->intervals(), sources = collocation_->sources();
  const int stride = collocation_->stride();
  offsets_.resize(intervals * sources);
  reach_.resize(intervals + 1);
  for (int i = 0; i < intervals; ++i) {
    reach_[i] = i;
    for (int k = 0; k < sources; ++k) {
      const int source = collocation_->source(i, k);
      if (source > i || -static_cast<double>(source) * stride > longest_history) return false;
      offsets_[i * sources + k] = source == i ? Collocation::within : source * stride;
      reach_[i] = std::min(reach_[i], source);
    }
  }
  reach_[intervals] = reach_[0] + intervals;
  past_ = -reach_[0] * stride;

  const int n = collocation_->states();
  active_.clear();
  for (int first = 0; first <= past_; first += n) {
    for (int state = 0; state < n; ++state) {
      if (first == past_ || collocation_->is_delayed()[state] != 0) active_.push_back(first + state);
    }
  }
  return true;
}

void Floquet::lay_out_flow(const Mesh& mesh, const Vector& u, const Units& units) {
  const int n = collocation_->states(), period = mesh.nodes() * n;
  flow_.resize(past_ + period + n);
  weights_.resize(flow_.size());
  collocation_->flow(mesh, u, &flow_[past_]);
  for (int i = 0; i < mesh.intervals(); ++i) {
    for (int state = 0; state < n; ++state) {
      const double weight = 1 / units.local(state, i);
      for (int l = 0; l <= mesh.degree; ++l)
        weights_[past_ + (i * (mesh.degree + 1) + l) * n + state] = weight;
    }
  }
  for (Vector* periodic : {&flow_, &weights_}) {
    periodic->tail(n) = periodic->segment(past_, n);
    for (int k = past_ - 1; k >= 0; --k) (*periodic)[k] = (*periodic)[k + period];
  }
  dual_ = flow_.cwiseProduct(weights_.cwiseAbs2());
  work_.setZero(flow_.size() + lane_count);
}

// Half a history apart, so that all the projections cost no more than two passes over the orbit.
void Floquet::place_stations() {
  const int intervals = collocation_->intervals(), stride = collocation_->stride();
  stations_.clear();
  for (int i = 1, last = 0; i <= intervals; ++i) {
    if (i < intervals && 2 * (i - last) < i - reach_[i]) continue;
    const int first = past_ + reach_[i] * stride, size = (i - reach_[i]) * stride + collocation_->states();
    stations_.push_back({i, first, size, dual_.segment(first, size).dot(flow_.segment(first, size))});
    last = i;
  }
}

double Floquet::flow_part(const Station& station) const {
  return dual_.segment(station.first, station.size).dot(work_.segment(station.first, station.size)) /
         station.flow_squared;
}

void Floquet::check_trivial(Multipliers& result) {
  const int history = past_ + collocation_->states();
  work_.head(history) = flow_.head(history);
  double trivial = 1, squared_defect = 0;
  int from = 0;
  for (const Station& station : stations_) {
    collocation_->sweep({.x = &work_[past_], .offsets = offsets_.data()}, from, station.interval);
    const double part = flow_part(station);
    double sum = 0;
    for (int k = station.first; k < station.first + station.size; ++k) {
      const double stray = (work_[k] - part * flow_[k]) * weights_[k];
      sum += stray * stray;
      work_[k] = flow_[k];
    }
    trivial *= part;
    squared_defect = std::max(squared_defect, sum / station.flow_squared);
    from = station.interval;
  }
  result.trivial_error = std::abs(trivial - 1);
  result.error = result.trivial_error + std::sqrt(squared_defect) + 1e-10;
}

void Floquet::apply(const double* history, double* image) {
  const int size = static_cast<int>(active_.size());
  work_.head(past_).setZero();
  for (int k = 0; k < size; ++k) work_[active_[k]] = history[k] / weights_[active_[k]];
  int from = 0;
  for (const Station& station : stations_) {
    collocation_->sweep({.x = &work_[past_], .offsets = offsets_.data()}, from, station.interval);
    work_.segment(station.first, station.size) -=
        flow_part(station) * flow_.segment(station.first, station.size);
    from = station.interval;
  }
  const int period = collocation_->intervals() * collocation_->stride();
  for (int k = 0; k < size; ++k) image[k] = work_[active_[k] + period] * weights_[active_[k]];
}

Multipliers Floquet::multipliers(Collocation& collocation, const Mesh& mesh, const Vector& u,
                                 const Units& units) {
  collocation_ = &collocation;
  Multipliers result;
  if (!route()) return result;
  lay_out_flow(mesh, u, units);
  place_stations();
  check_trivial(result);
  if (!std::isfinite(result.error)) return result;

  Vector invariant(active_.size());
  for (int k = 0; k < invariant.size(); ++k) invariant[k] = flow_[active_[k]] * weights_[active_[k]];
  // The longer the history, the more the multipliers crowd towards the unit circle.
  result.radius =
      std::pow(0.6, std::min(1.0, static_cast<double>(mesh.intervals()) / std::max(1, -reach_[0])));
  // Equal multipliers come from equal parts of a network, beside the part that oscillates.
  const bool may_be_multiple = collocation.states() > 2;
  auto values = eigenvalues_.find([this](const double* x, double* image) { apply(x, image); }, invariant,
                                  result.radius, may_be_multiple);
  if (!values) {
    result.error = undefined;
    return result;
  }
  result.values = std::move(*values);
  // A huge multiplier drowns the others in its rounding error, the more so if the operator is far larger
  // still.
  if (invariant.size() > 2) {
    const double norm = eigenvalues_.norm();
    result.error += 2e-15 * norm * (1 + norm / std::max(1.0, std::abs(result.values.front())));
  }
  return result;
}

}  // namespace lagfold::continuation::orbits
