-- Named face values of f in a term -dx(f). Each takes l and r, which give an expression on the traces
-- of one side; f; and the term's `field`, its `speed` df/du and its `axis`. l(e, value) puts the
-- value in the place of the field.
--
-- The upwind ones are for one field whose speed changes sign at most once, as that of a convex f does.

-- f where the speed is zero between the traces, by false position. The first step is exact for a
-- quadratic f, and any other is flat there.
local function sonic_flux(l, r, f, term)
  local a, b, speed_a, speed_b = l(term.field), r(term.field), l(term.speed), r(term.speed)
  local point
  for _ = 1, 4 do
    point = a + (b - a) * speed_a / (speed_a - speed_b)
    local speed = l(term.speed, point)
    local beyond = abs(lt(speed, 0) - lt(speed_a, 0))
    a, speed_a = where(beyond, a, point), where(beyond, speed_a, speed)
    b, speed_b = where(beyond, point, b), where(beyond, speed, speed_b)
  end
  return l(f, point)
end

-- The side that a jump comes from, by its Rankine-Hugoniot speed.
local function behind_jump(l, r, f, term)
  return where(lt((r(f) - l(f)) * (r(term.field) - l(term.field)), 0), r(f), l(f))
end

local function upwind(l, r, f, term, spreading, colliding)
  local left, right = lt(l(term.speed), 0), lt(r(term.speed), 0)
  return where(left, where(right, r(f), spreading), where(right, colliding, l(f)))
end

return {
  godunov = function(l, r, f, term)
    return upwind(l, r, f, term, sonic_flux(l, r, f, term), behind_jump(l, r, f, term))
  end,

  -- Engquist and Osher (1981).
  engquist_osher = function(l, r, f, term)
    local sonic = sonic_flux(l, r, f, term)
    return upwind(l, r, f, term, sonic, l(f) + r(f) - sonic)
  end,

  -- Roe (1981), with no entropy fix: an expansion shock can stand.
  roe = function(l, r, f, term)
    local flux = behind_jump(l, r, f, term)
    return upwind(l, r, f, term, flux, flux)
  end,

  -- The mean of f between the traces keeps the integral of u^2 (Tadmor, 1987). Three Gauss points
  -- take it, exactly up to degree 5.
  entropy_conservative = function(l, r, f, term)
    local middle, half = (l(term.field) + r(term.field)) / 2, (r(term.field) - l(term.field)) / 2
    local offset = sqrt(0.6) * half
    return (5 * l(f, middle - offset) + 4 * l(f, middle) + 4 * r(f, middle) + 5 * r(f, middle + offset)) / 18
  end,
}
