// Carries out a command on a model: reads it, computes, stores, answers and draws.
#pragma once

#include <lagfold/cli/flags.hpp>
#include <lagfold/engine/data/context.hpp>

namespace lagfold::cli {

// Gives the exit status.
int run_analysis(const Request& request, engine::Workers* workers);

}  // namespace lagfold::cli
