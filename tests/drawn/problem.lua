-- Draws a problem from a seed, and writes it as a spec. It is posed in coordinates X, time T and
-- fields F of its own, which a frame relates to the spec's.
local families = require "equations"

local function drawing(seed)
  local draw, state = { story = {} }, seed
  -- SplitMix64 (Steele, Lea and Flood, 2014), which suits seeds that follow one another.
  function draw.between(low, high)
    state = state + 0x9e3779b97f4a7c15
    local bits = (state ~ state >> 30) * 0xbf58476d1ce4e5b9
    bits = (bits ~ bits >> 27) * 0x94d049bb133111eb
    return low + (high - low) * ((bits ~ bits >> 31) >> 11) / 2^53
  end
  function draw.index(count) return math.tointeger(floor(draw.between(0, count))) + 1 end
  function draw.sign() return 2 * draw.index(2) - 3 end
  function draw.one_of(list) return list[draw.index(#list)] end
  function draw.note(what, value) table.insert(draw.story, what .. " " .. value) end
  function draw.named(what, choices)
    local names = {}
    for name in pairs(choices) do table.insert(names, name) end
    local name = draw.one_of(names)
    draw.note(what, name)
    return choices[name]
  end
  return draw
end

-- X = stretch x, T = (t - start) / duration and F = field / size.
local function frame_of(draw, dimension, disguised)
  local frame = { stretch = {}, axis = { 1, 2 }, names = { "u", "v", "w" }, size = { 1, 1, 1 },
                  start = 0, duration = 1, X = {}, D = {} }
  local function does(what)
    local chosen = disguised and draw.sign() > 0
    if chosen then draw.note("is", what) end
    return chosen
  end
  local length = does("rescaled in x") and 10^draw.between(-3, 3) or 1
  if does("rescaled in t") then frame.duration = 10^draw.between(-3, 3) end
  if does("shifted in t") then frame.start = frame.duration * draw.between(-50, 50) end
  if does("renamed") then frame.names = { "zeta", "rho", "a" } end
  for i = 1, does("rescaled in u") and 3 or 0 do frame.size[i] = 10^draw.between(0, 3) end
  if dimension == 2 and does("swapped") then frame.axis = { 2, 1 } end
  for a = 1, dimension do
    local stretch, d = (does("mirrored") and -1 or 1) / length, ({ dx, dy })[frame.axis[a]]
    frame.stretch[a], frame.X[a] = stretch, stretch * ({ x, y })[frame.axis[a]]
    frame.D[a] = function(e) return d(e) / stretch end
  end
  frame.T = (t - frame.start) / frame.duration
  return frame
end

local function smooth_fields(draw, frame, family)
  local W = {}
  for i = 1, family.fields or 1 do
    local frequency, amplitude = draw.between(-2, 2), draw.between(0.3, 0.6)
    local phase = draw.between(0, 6) + frequency * frame.T
    for _, X in ipairs(frame.X) do phase = phase + draw.sign() * X end
    W[i] = W[i] or amplitude * sin(phase) + draw.between(-0.3, 0.3)
    if i == 1 and family.velocity then W[family.velocity] = amplitude * frequency * cos(phase) end
  end
  return W
end

local end_names = { { "left", "right" }, { "bottom", "top" } }

-- Adds what the functions W give for one condition, in the spec's units.
local function add_condition(wall, kind, frame, family, W, i, a, side)
  local name, size, stretch = frame.names[i], frame.size[i], frame.stretch[a]
  if kind == "flux" then
    wall[name .. "_flux"] = size / frame.duration / stretch * family.flux(W, frame.D[a], i)
  elseif kind == "robin" then
    local outward = 2 * side - 3
    wall[name .. "_robin"] = { 1, outward / stretch, size * (W[i] + outward * frame.D[a](W[i])) }
  else
    local value = size * W[i]
    for _ = 1, kind do value = stretch * frame.D[a](value) end
    wall[name .. (kind > 0 and "_" .. ({ "x", "y" })[frame.axis[a]]:rep(kind) or "")] = value
  end
end

local function add_walls(spec, draw, frame, family, W, a)
  spec.boundary = spec.boundary or {}
  for side = 1, 2 do
    local wall = {}
    for i, choices in ipairs(family.walls) do
      local kinds = type(choices) == "function" and choices(side) or draw.one_of(choices)
      draw.note(("field %d at end %d of axis %d:"):format(i, side, a), table.concat(kinds, " "))
      for _, kind in ipairs(kinds) do add_condition(wall, kind, frame, family, W, i, a, side) end
    end
    spec.boundary[end_names[frame.axis[a]][frame.stretch[a] > 0 and side or 3 - side]] = wall
  end
end

local function add_equations(spec, frame, family, F)
  for i = 1, #F do
    local rate = family.rest and family.rest(F, i) or 0
    for _, D in ipairs(family.flux and frame.D or {}) do rate = rate + D(family.flux(F, D, i)) end
    if i == family.constrained then
      spec.constraints = { [frame.names[i]] = rate }
    else
      spec[frame.names[i] .. "_t"] = frame.size[i] / frame.duration * rate
    end
  end
end

local function draw_space(draw, dimension, walls)
  local spaces = { "ldg", "ldg", dimension == 1 and "sv" or "ldg" }
  if walls == 0 then table.insert(spaces, "fourier") end
  if walls == dimension then table.insert(spaces, "chebyshev") end
  local space = draw.one_of(spaces)
  draw.note("space", space)
  return space
end

-- The spec with its equations, domain, walls and space; its frame; its fields, and functions for them.
local function posed(seed, disguised)
  local draw, disguise = drawing(seed), drawing(disguised and -seed or seed + (1 << 40))
  disguise.story = draw.story
  local make, dimension = draw.named("family", families), draw.index(4) == 1 and 2 or 1
  if make(drawing(0), frame_of(draw, 1)).line then dimension = 1 end
  draw.note("dimension", dimension)
  local frame = frame_of(disguise, dimension, disguised)
  local family = make(draw, frame)
  if family.velocity and not disguised then frame.names[family.velocity] = "velocity" end
  local F, W = {}, smooth_fields(draw, frame, family)
  for i = 1, #W do F[i] = field(frame.names[i]) / frame.size[i] end

  local spec = { domain = {}, t_start = frame.start, t_end = frame.start + 0.3 * frame.duration }
  add_equations(spec, frame, family, F)
  local walls = 0
  for a = 1, dimension do
    local walled = family.walls and draw.index(3) > 1
    local far = (walled and draw.between(2, 4) or 2 * pi) / frame.stretch[a]
    spec.domain[frame.axis[a]] = { min(0, far), max(0, far) }
    if walled then add_walls(spec, draw, frame, family, W, a) end
    walls = walls + (walled and 1 or 0)
  end
  if dimension == 1 then spec.domain = spec.domain[1] end
  spec.space = draw_space(disguise, dimension, walls)
  return spec, draw, frame, family, F, W
end

local function has_cells(spec) return spec.space == "ldg" or spec.space == "sv" end

local problem = { drawing = drawing, space = draw_space }

-- Two meshes of cells, or one grid that should leave next to no error.
function problem.with_meshes(spec, draw, dimension)
  spec.tolerance, spec.cells = 1e-9, spec.space == "fourier" and 32 or 18
  if has_cells(spec) then
    spec.degree = draw.index(dimension == 1 and 3 or 2)
    spec.cells = dimension == 1 and { 48, 96 } or { 12, 24 }
    spec.mesh = draw.named("mesh", { even = "uniform", uneven = { 0.8, 1.2 } })
    draw.note("degree", spec.degree)
  end
  print(table.concat(draw.story, ", "))
  return spec
end

function problem.manufactured(seed)
  local spec, draw, frame, _, _, W = posed(seed)
  spec.exact, spec.source = {}, "manufactured"
  for i = 1, #W do spec.exact[frame.names[i]] = W[i] end
  return problem.with_meshes(spec, draw, #frame.X)
end

-- Its integrals are the same in every frame and space.
function problem.unforced(seed, disguised)
  local spec, draw, frame, family, F, W = posed(seed, disguised)
  spec.initial, spec.integrals = {}, {}
  local weight = 1
  for a, X in ipairs(frame.X) do weight = weight * abs(frame.stretch[a]) * (1 + sin(X + a)) / 4 end
  for i = 1, #F do
    if i ~= family.constrained then spec.initial[frame.names[i]] = frame.size[i] * W[i] end
    spec.integrals["moment" .. i] = weight * (F[i] + F[i]^2)
  end
  spec.cells = #frame.X == 1 and 32 or has_cells(spec) and 12 or 24
  print(table.concat(draw.story, ", "))
  return spec
end

return problem
