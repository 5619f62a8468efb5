% The food chain's Hopf curve in (tau, rho) for DDE-BIFTOOL, with stability and L1 at each point.
% Prints for each round: CPU seconds, points, and the last point's tau, rho, omega and L1.
function hopf_curve(rounds)
  % With finite differences in place of these derivatives, L1 takes several times as long.
  derivative = @food_chain_along;
  along = arrayfun(@(k) @(u, p, du, dp) derivative(k, u, p, du, dp), 1:3, 'UniformOutput', false);
  funcs = set_funcs('sys_rhs', @food_chain, 'sys_dirderi', along, 'sys_tau', @() 1, ...
                    'x_vectorized', true, 'p_vectorized', true);
  equilibria = SetupStst(funcs, 'x', [0.7237; 0.32; 2.2], 'parameter', [2.91, 3], 'contpar', 1);
  start = SetupHopf(funcs, equilibria, 1, 'contpar', [1, 2], 'dir', 2, 'step', -0.02, 'max_step', [0, 0.1]);
  start.method.continuation.plot = 0;
  for k = 1:rounds
    began = cputime();
    curve = br_contn(funcs, start, 8);
    curve = br_stabl(funcs, curve, 0, 1);
    l1 = HopfLyapunovCoefficients(funcs, curve);
    last = curve.point(end);
    printf('result %.6g %d %.14g %.14g %.14g %.14g\n', cputime() - began, numel(curve.point), ...
           last.parameter, last.omega, l1(end));
  end
end

function f = food_chain(u, p)
  x = u(1, 1, :); y = u(2, 1, :); z = u(3, 1, :); past_x = u(1, 2, :); past_y = u(2, 2, :); rho = p(1, 2, :);
  f = [x .* (1 - x - 0.055 ./ (rho + x)) - x .* y ./ (0.5 + x);
       2.872 * past_x .* past_y ./ (0.558 + past_x) - 1.157 * y ...
         - y .* z ./ (1 + 0.85 * y + 0.045 * z + 4.8 * y .* z);
       0.3 * z .^ 2 .* (1 - 0.57 ./ (0.25 + y))];
end

% The k-th derivative along (du, dp), for k = 1, 2, 3.
function f = food_chain_along(k, u, p, du, dp)
  x = u(1, 1, :); y = u(2, 1, :); z = u(3, 1, :); X = u(1, 2, :); Y = u(2, 2, :); rho = p(1, 2, :);
  dx = du(1, 1, :); dy = du(2, 1, :); dz = du(3, 1, :); dX = du(1, 2, :); dY = du(2, 2, :);
  yz = y .* z; dyz = dy .* z + y .* dz;
  f = [(k == 1) * (1 - 2 * x) .* dx - (k == 2) * 2 * dx .^ 2 ...
         - 0.055 * ratio(k, x, dx, 0, rho + x, dp(1, 2, :) + dx, 0) ...
         - ratio(k, x .* y, dx .* y + x .* dy, dx .* dy, 0.5 + x, dx, 0);
       2.872 * ratio(k, X .* Y, dX .* Y + X .* dY, dX .* dY, 0.558 + X, dX, 0) - (k == 1) * 1.157 * dy ...
         - ratio(k, yz, dyz, dy .* dz, 1 + 0.85 * y + 0.045 * z + 4.8 * yz, ...
                 0.85 * dy + 0.045 * dz + 4.8 * dyz, 4.8 * dy .* dz);
       0.6 * ((k == 1) * z + (k == 2) * dz) .* dz - 0.171 * ratio(k, z .^ 2, 2 * z .* dz, dz .^ 2, 0.25 + y, dy, 0)];
end

% The k-th derivative of (a0 + a1 s + a2 s^2)/(b0 + b1 s + b2 s^2) at s = 0.
function r = ratio(k, a0, a1, a2, b0, b1, b2)
  c0 = a0 ./ b0;
  r = c1 = (a1 - b1 .* c0) ./ b0;
  if k > 1
    c2 = (a2 - b1 .* c1 - b2 .* c0) ./ b0;
    r = 2 * c2;
  end
  if k > 2
    r = -6 * (b1 .* c2 + b2 .* c1) ./ b0;
  end
end
