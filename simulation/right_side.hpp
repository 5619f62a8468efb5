// The right side of a System, for a double or for Lanes.
#pragma once

#include <span>
#include <vector>

#include <lagfold/simulation/numbers.hpp>
#include <lagfold/simulation/system.hpp>

namespace lagfold::simulation {

template <class Number>
class RightSide {
 public:
  virtual ~RightSide() = default;
  virtual void set_parameters(int lane, std::span<const double> values) = 0;
  virtual void set_modes(int /*lane*/, std::span<const double> /*modes*/) {}
  // From the System's components and reads to its outputs.
  virtual void evaluate(const Number& time, const Number* now, const Number* delayed, Number* outputs) = 0;
};

// Runs the System's tape. The read of a sensitivity includes −x′ ∂τ/∂p, except at a lag of zero.
template <class Number>
class TapeRightSide final : public RightSide<Number> {
 public:
  explicit TapeRightSide(const System& system);

  void set_parameters(int lane, std::span<const double> values) override;
  void set_modes(int lane, std::span<const double> modes) override;
  void evaluate(const Number& time, const Number* now, const Number* delayed, Number* outputs) override;

  // An output of the tape, by the System's Layout.
  [[nodiscard]] const Number& output(int k) const { return registers_[system_->tape.first_output() + k]; }

 private:
  void tangent_rates(const Number* now, const Number* delayed, Number* outputs);

  const System* system_;
  std::vector<Number> registers_;
  std::vector<Number> zero_lag_rates_;  // sensitivities × delayed slots: ∂τ/∂p where τ = 0, and else 0
  std::vector<Number> direction_;       // a tangent at each slot
};

}  // namespace lagfold::simulation
