#include <array>

#include <lagfold/spectra/characteristic.hpp>

namespace lagfold::spectra {

void characteristic_matrix(const LinearSystem& system, Complex lambda, int order, ComplexMatrix& result) {
  std::array<Complex, 8> few;
  std::vector<Complex> many(system.lags.size() > few.size() ? system.lags.size() : 0);
  Complex* factors = many.empty() ? few.data() : many.data();
  for (std::size_t j = 0; j < system.lags.size(); ++j) {
    const double lag = system.lags[j];
    factors[j] = lag == 0 ? Complex(1) : std::exp(-lag * lambda);
    for (int k = 0; k < order; ++k) factors[j] *= -lag;
  }
  result.setZero(system.size, system.size);
  if (order <= 1) result.diagonal().setConstant(order == 0 ? lambda : Complex(1));
  for (const LinearSystem::Entry& entry : system.entries) {
    if (entry.value != 0) result(entry.row, entry.column) -= entry.value * factors[entry.lag];
  }
}

std::optional<Root> polish_root(const LinearSystem& system, Complex guess, int multiplicity) {
  ComplexMatrix matrix;
  Lu<Complex> lu;
  for (int iteration = 0; iteration < 50; ++iteration) {
    characteristic_matrix(system, guess, 0, matrix);
    Complex step = 0;
    if (lu.factor(matrix)) {
      characteristic_matrix(system, guess, 1, matrix);
      lu.solve(matrix);
      step = static_cast<double>(multiplicity) / matrix.trace();
    }
    guess -= step;
    if (std::abs(step) <= 1e-13 * (1 + std::abs(guess))) {
      return Root{{guess.real(), std::abs(guess.imag())}, multiplicity, 1e-12 * (1 + std::abs(guess))};
    }
  }
  return {};
}

Complex root_slope(const LinearSystem& system, const LinearSystem& rate, const Root& root) {
  ComplexMatrix matrix;
  characteristic_matrix(system, root.value, 0, matrix);
  const NullVectors null = null_vectors(matrix);
  Complex by_path = 0, by_root = null.left.cwiseProduct(null.right).sum();
  for (std::size_t e = 0; e < system.entries.size(); ++e) {
    const LinearSystem::Entry& entry = system.entries[e];
    const double lag = system.lags[entry.lag];
    const Complex weight = null.left[entry.row] * null.right[entry.column] * std::exp(-lag * root.value);
    by_root += weight * lag * entry.value;
    by_path += weight * (rate.entries[e].value - root.value * rate.lags[entry.lag] * entry.value);
  }
  return by_path / by_root;
}

}  // namespace lagfold::spectra
