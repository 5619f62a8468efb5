% The two predators' stability chart for DDE-BIFTOOL, on side x side cells of tau = 0.05..2, gamma = 0.05..0.3.
% The equilibrium does not depend on tau, so it is corrected once for each gamma.
% Prints for each round: CPU seconds, cells, and stable cells.
function stability_chart(rounds, side)
  funcs = set_funcs('sys_rhs', @two_predators, 'sys_tau', @() 1, 'x_vectorized', true, 'p_vectorized', true);
  method = df_mthod(funcs, 'stst');
  method.point.newton_max_iterations = 20;
  for k = 1:rounds
    began = cputime();
    point = dde_stst_create('x', [14; 32; 17], 'parameter', [0, 0.1]);
    stable = 0;
    for gamma = linspace(0.05, 0.3, side)
      point.parameter(2) = gamma;
      [point, converged] = p_correc(funcs, point, [], [], method.point);
      assert(converged);
      for tau = linspace(0.05, 2, side)
        point.parameter(1) = tau;
        spectrum = p_stabil(funcs, point, method.stability);
        stable += all(real(spectrum.l0) < 0);
      end
    end
    printf('result %.6g %d %d\n', cputime() - began, side ^ 2, stable);
  end
end

function f = two_predators(u, p)
  x = u(1, 1, :); y = u(2, 1, :); z = u(3, 1, :); past = u(1, 2, :); gamma = p(1, 2, :);
  f = [2.5 * x .* (1 - x / 100) - 2 * x .* y ./ (30 + x) - 2 * x .* z ./ (35 + x);
       -0.03 * y + 10 * past .* y ./ (30 + past) - gamma .* y .^ 2;
       -0.02 * z + 12 * past .* z ./ (35 + past) - 0.2 * z .^ 2];
end
