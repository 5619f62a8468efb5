// A diagonal similarity of a block that nearly minimises Σ |a_ij| e^(d_j − d_i) off the diagonal. It changes
// no root, but the bounds that use norms are only as good as this scaling.
#pragma once

#include <vector>

namespace lagfold::spectra {

struct Block;

class Balancer {
 public:
  // Every term counts with its value. Sets the block's norm.
  void balance(Block& block);

  // Every term counts with its size on a line, and relative to its row's own rate where that is far the
  // faster.
  void balance_on_line(Block& block, double line);

 private:
  void even_out(Block& block);
  void sum_weights(const Block& block);
  bool osborne_sweep(Block& block);
  bool newton_step(Block& block);
  void solve_laplacian(const Block& block);
  void rescale(Block& block);

  std::vector<double> weights_;  // of the terms; zero on the diagonal
  std::vector<double> rows_, columns_, scales_, laplacian_;
};

}  // namespace lagfold::spectra
