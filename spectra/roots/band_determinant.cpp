#include <lagfold/spectra/roots/band_determinant.hpp>

namespace lagfold::spectra {
namespace {

// Fixed numbers of about unit size in scattered directions, so that no structure of a matrix cancels them.
Complex scattered(int k) {
  const unsigned hash = (static_cast<unsigned>(k) + 1U) * 2654435761U;
  const unsigned mixed = (hash ^ hash >> 15U) * 2246822519U;
  const double x = (mixed >> 16U) / 32768.0 - 1, y = 1.2 - std::abs(x);
  return {x, (mixed & 256U) != 0 ? y : -y};
}

// Gershgorin's discs, from the sums of either rows or columns.
Extent disc_extent(const std::vector<double>& centres, const std::vector<double>& radii, double line) {
  Extent extent{line, 0};
  for (std::size_t i = 0; i < centres.size(); ++i) {
    const double radius = radii[i] * (1 + 1e-12), gap = std::max(0.0, line - centres[i]);
    if (radius < gap) continue;
    extent.right = std::max(extent.right, centres[i] + radius);
    extent.top = std::max(extent.top, std::sqrt((radius - gap) * (radius + gap)));
  }
  return extent;
}

}  // namespace

void BandDeterminant::load(const Block& block) {
  block_ = &block;
  degree = block.size;
  norm = block.norm;
  longest_lag = block.longest_lag;
}

void BandDeterminant::set_delay_factors(Complex lambda) {
  factors_.resize(block_->lags.size());
  for (std::size_t j = 0; j < factors_.size(); ++j) factors_[j] = delay_factor(lambda, block_->lags[j]);
}

// direction(term) is the change of the term's value that the jets' last component follows.
template <class Direction>
void BandDeterminant::factor_jets(Complex lambda, double diagonal_blur, Direction direction) {
  set_delay_factors(lambda);
  jets_.clear(degree, block_->band);
  for (int i = 0; i < degree; ++i) jets_(i, i) = {lambda, 1, 0, diagonal_blur * scattered(-2 - i)};
  for (const Block::Term& term : block_->terms) {
    const double lag = block_->lags[term.lag];
    const Complex value = term.value * factors_[term.lag];
    jets_(term.row, term.column) -=
        Jet{value, -lag * value, 0.5 * lag * lag * value, direction(term) * factors_[term.lag]};
  }
  jets_.factor(true, Jet{pivot_nudge(lambda)});
}

void BandDeterminant::factor_values(Complex lambda, bool pivoting) {
  values_.clear(degree, block_->band);
  for (int i = 0; i < degree; ++i) values_(i, i) = lambda;
  for (const Block::Term& term : block_->terms)
    values_(term.row, term.column) -= term.value * factors_[term.lag];
  values_.factor(pivoting, pivot_nudge(lambda));
}

// The noise is the change of f when every entry moves by many times its rounding error.
Local BandDeterminant::at(Complex lambda) {
  const double radius = magnitude(lambda), rounding = 16 * epsilon * std::sqrt(degree);
  factor_jets(lambda, radius, [&](const Block::Term& term) {
    return term.value * (1 + radius * block_->lags[term.lag]) * scattered(term.source);
  });
  Jet product{1};
  int exponent = 0;
  for (int k = 0; k < degree; ++k) {
    product = product * jets_(k, k);
    const double size = magnitude(product);
    if (std::isnormal(size) && (size < 1e-30 || size > 1e30)) {
      exponent += std::ilogb(size);
      product = std::ldexp(1.0, -std::ilogb(size)) * product;
    }
  }
  // The sign that the row swaps give cancels in every use.
  return {product.value, product.first, 2.0 * product.half_second, rounding * magnitude(product.other),
          exponent};
}

std::pair<Complex, Complex> BandDeterminant::logarithmic_rates(Complex lambda, const LinearSystem& system,
                                                               const LinearSystem& rate, double unit) {
  factor_jets(lambda, 0, [&](const Block::Term& term) {
    const double lag_rate = unit * rate.lags[system.entries[term.source].lag];
    return term.factor * rate.entries[term.source].value - lambda * (lag_rate * term.value);
  });
  Complex by_root = 0, by_path = 0;
  for (int k = 0; k < degree; ++k) {
    const Complex inverse_pivot = reciprocal(jets_(k, k).value);
    by_root += jets_(k, k).first * inverse_pivot;
    by_path += jets_(k, k).other * inverse_pivot;
  }
  return {by_root, by_path};
}

Extent BandDeterminant::extent(double line) {
  std::vector<double> centres(degree), rows(degree), columns(degree);
  set_delay_factors(line);
  for (const Block::Term& term : block_->terms) {
    const double size = std::abs(term.value) * factors_[term.lag].real();
    if (!(size < 1e100)) return {infinity, infinity};
    if (term.row == term.column && term.lag == 0) {
      centres[term.row] += term.value;
    } else {
      rows[term.row] += size;
      columns[term.column] += size;
    }
  }
  const Extent by_rows = disc_extent(centres, rows, line), by_columns = disc_extent(centres, columns, line);
  const Extent best = by_rows.top < by_columns.top ? by_rows : by_columns;
  const double margin = 0.03 * (best.top + length(line));
  return {best.right + margin, best.top + margin};
}

// From there upwards Δ is diagonally dominant, so that each pivot stays within a quarter turn of λ − a_kk.
double BandDeterminant::far_phase(Complex lambda) {
  std::vector<Complex> diagonal(degree, lambda);
  for (const Block::Term& term : block_->terms) {
    if (term.row == term.column && term.lag == 0) diagonal[term.row] -= term.value;
  }
  set_delay_factors(lambda);
  factor_values(lambda, false);
  double phase = 0;
  for (int k = 0; k < degree; ++k) {
    phase += principal_phase(diagonal[k]) + principal_phase(values_(k, k) / diagonal[k]);
  }
  return phase;
}

}  // namespace lagfold::spectra
