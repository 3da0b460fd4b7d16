-- Tan, Cheng and Shu (variable coefficients), Figures 3.1, 3.2 and 3.4: the coefficient of the highest
-- derivative in the exact solutions of Examples (3.3) and (3.9). It travels to the left at speed 1.
local alpha, beta, gamma = param("alpha", 0), param("beta", 1), param("gamma", 0)
local lambda, sigma, eta = param("lambda", 0.5), param("sigma", 6), param("eta", 4)

local bump = (gamma + lambda * exp(-sigma^2 * (1 - cos(x + t)))) * (1 + cos(eta * (x + t)))
local front = gamma * sin(eta * (x + t)) - lambda * tanh(sigma * cos(x + t))
local dispersive = gt(param("dispersive", 0), 0)

return {
  u_t    = dx(u),
  exact  = alpha + beta * where(dispersive, 3 * dx(front)^2, bump^2),
  domain = { -pi, pi },

  cells  = 512,
  dt     = h / 10,
  t_end  = 1,
}
