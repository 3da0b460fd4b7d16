-- Families of well-posed equations, with drawn coefficients. A rate is the sum over the axes of
-- D(flux), plus `rest`. Both are functions of the fields F, so they also give the walls' data.
-- `walls` lists, for each field, sets of conditions that suit an end; without it axes are periodic.
-- A `line` is posed in 1D alone, and a `velocity` is the rate of the first field.
local families = {}

local second_order = { { 0 }, { 1 }, { "robin" }, { "flux" } }
local value_or_slope = { { 0 }, { 1 } }

local function coefficient(draw, frame)
  return draw.named("coefficient", {
    constant = function() return 0.7 end,
    varying = function() return 1 + sin(frame.X[1] + frame.T) / 3 end,
    quadratic = function(U) return 0.5 + U^2 end,
    exponential = function(U) return exp(U / 2) end,
  })
end

local function convection(draw)
  local speed = draw.between(-1, 1)
  return draw.named("convection", {
    none = function() return 0 end,
    linear = function(U) return speed * U end,
    burgers = function(U) return speed * U^2 / 2 end,
  })
end

local function reaction(draw)
  return draw.named("reaction", {
    none = function() return 0 end,
    cubic = function(F) return F[1] - F[1]^3 end,
  })
end

-- S diag(eigenvalues) S^-1, by shears.
local function matrix_with(draw, eigenvalues)
  local n, A = #eigenvalues, {}
  for i = 1, n do
    A[i] = {}
    for j = 1, n do A[i][j] = i == j and eigenvalues[i] or 0 end
  end
  for i = 1, n do
    local j, shear = i % n + 1, draw.between(0.3, 1) * draw.sign()
    for k = 1, n do A[i][k] = A[i][k] + shear * A[j][k] end
    for k = 1, n do A[k][j] = A[k][j] - shear * A[k][i] end
  end
  return A
end

local function row_times(row, F, operator)
  local sum = 0
  for j, entry in ipairs(row) do sum = sum + entry * operator(F[j]) end
  return sum
end

local function laplacian(frame, e)
  local sum = 0
  for _, D in ipairs(frame.D) do sum = sum + D(D(e)) end
  return sum
end

function families.advection(draw, frame)
  local speed = draw.between(0.5, 1.5) * draw.sign()
  local f = draw.named("flux", {
    linear = function(U) return speed * U end,
    varying = function(U) return speed * (1.5 + sin(frame.X[1])) * U end,
    burgers = function(U) return speed * (2 * U + U^2 / 2) end,
  })
  return { flux = function(F) return -f(F[1]) end, walls = { { { 0 } } } }
end

function families.diffusion(draw, frame)
  local k, f = coefficient(draw, frame), convection(draw)
  return { flux = function(F, D) return k(F[1]) * D(F[1]) - f(F[1]) end, rest = reaction(draw),
           walls = { second_order } }
end

function families.filtration(draw)
  local f = convection(draw)
  return { flux = function(F, D) return D(F[1] + F[1]^3 / 3) - f(F[1]) end, walls = { second_order } }
end

function families.nondivergence(draw, frame)
  local k, speed = coefficient(draw, frame), draw.between(-1, 1)
  return { rest = function(F) return k(F[1]) * laplacian(frame, F[1]) + speed * F[1] * frame.D[1](F[1]) end,
           walls = { { { 0 }, { 1 }, { "robin" } } } }
end

function families.anisotropic_diffusion(draw, frame)
  local k, D, cross = coefficient(draw, frame), frame.D, draw.between(-0.8, 0.8)
  return { walls = { { { 0 }, { "flux" } } }, flux = function(F, along)
    local other = D[along == D[1] and #D or 1]
    return k(F[1]) * (along(F[1]) + cross * other(F[1]))
  end }
end

function families.hamilton_jacobi(draw, frame)
  local speed, D = draw.between(1, 2) * draw.sign(), frame.D[1]
  return { rest = function(F) return speed * D(F[1]) - D(F[1])^2 / 2 end, walls = { { { 0 } } }, line = true }
end

function families.dispersion(draw)
  local sign, f = draw.sign(), convection(draw)
  local slope_at = sign > 0 and 1 or 2
  return { flux = function(F, D) return sign * D(D(F[1])) / 4 - f(F[1]) end, line = true,
           walls = { function(side) return side == slope_at and { 0, 1 } or { 0 } end } }
end

function families.fourth_order(draw, frame)
  local k = coefficient(draw, frame)
  local flux = draw.named("form", {
    plate = function(F, D) return -D(k(F[1]) * laplacian(frame, F[1])) / 4 end,
    film = function(F, D) return -k(F[1]) * D(laplacian(frame, F[1])) / 4 end,
  })
  return { flux = flux, rest = reaction(draw), line = true,
           walls = { { { 0, 1 }, { 0, 2 }, { 1, 3 }, { 1, "flux" } } } }
end

function families.hyperbolic_system(draw)
  local speeds = { draw.between(-2, -0.5), draw.between(0.5, 1) * draw.sign() }
  if draw.sign() > 0 then speeds[3] = draw.between(1.2, 2) end
  local A = matrix_with(draw, speeds)
  return { fields = #A, flux = function(F, _, i) return row_times(A[i], F, function(e) return -e end) end }
end

function families.acoustics(draw)
  local stiffness, held = draw.between(0.5, 3), draw.index(2)
  local walls = { { {} }, { {} } }
  walls[held] = { { 0 } }
  return { fields = 2, flux = function(F, _, i) return i == 1 and -stiffness * F[2] or -F[1] end,
           walls = walls, line = true }
end

function families.cross_diffusion(draw)
  local A = matrix_with(draw, { draw.between(0.2, 0.6), draw.between(0.7, 1.2) })
  local ends = { draw.one_of(value_or_slope), draw.one_of(value_or_slope) }
  local function both(side) return ends[side] end
  return { fields = 2, flux = function(F, D, i) return row_times(A[i], F, D) end, walls = { both, both },
           line = true }
end

function families.dispersive_system(draw)
  local A = matrix_with(draw, { draw.between(0.1, 0.2) * draw.sign(), draw.between(0.25, 0.4) })
  return { fields = 2, line = true,
           flux = function(F, D, i) return row_times(A[i], F, function(e) return D(D(e)) end) end }
end

function families.schrodinger(draw)
  local focusing = draw.between(-1, 1)
  local ends = { draw.one_of(value_or_slope), draw.one_of(value_or_slope) }
  local function both(side) return ends[side] end
  return { fields = 2, line = true, walls = { both, both },
           flux = function(F, D, i) return (i == 1 and -D(F[2]) or D(F[1])) / 2 end,
           rest = function(F, i) return focusing * (F[1]^2 + F[2]^2) * (i == 1 and -F[2] or F[1]) end }
end

function families.string(draw, frame)
  local k = coefficient(draw, frame)
  return { fields = 2, velocity = 2, walls = { value_or_slope, { {} } },
           flux = function(F, D, i) return i == 2 and k(F[1]) * D(F[1]) or 0 end,
           rest = function(F, i) return i == 1 and F[2] or 0 end }
end

function families.beam()
  return { fields = 2, velocity = 2, line = true, walls = { { { 0, 1 }, { 0, 2 }, { 2, 3 } }, { {} } },
           flux = function(F, D, i) return i == 2 and -D(D(D(F[1]))) / 4 or 0 end,
           rest = function(F, i) return i == 1 and F[2] or 0 end }
end

function families.boussinesq(draw)
  local f = convection(draw)
  return { fields = 2, line = true,
           flux = function(F, D, i) return i == 1 and -F[2] or D(D(F[1])) / 4 - 2 * F[1] - f(F[1]) end }
end

function families.chemotaxis(draw)
  local sensitivity = draw.between(-2, 2)
  return { fields = 2, walls = { value_or_slope, value_or_slope },
           flux = function(F, D, i) return D(F[i]) - (i == 1 and sensitivity * F[1] * D(F[2]) or 0) end,
           rest = function(F, i) return i == 2 and F[1] - F[2] or 0 end }
end

function families.drift_diffusion(draw, frame)
  local charge, k = draw.sign(), coefficient(draw, frame)
  return { fields = 2, constrained = 2, walls = { value_or_slope, { { 0 }, { 1 }, { "robin" } } },
           flux = function(F, D, i)
             return i == 1 and D(F[1]) + charge * F[1] * D(F[2]) or k(F[1]) * D(F[2])
           end,
           rest = function(F, i) return i == 2 and F[1] - F[2] or 0 end }
end

return families
