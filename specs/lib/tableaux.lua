-- The built-in tableaux, in the form that a spec may give its own. Short rows end in zeros.
-- Orders and stability bounds are computed from these numbers.
local tableaux = {}

-- Forward and backward Euler.
tableaux.euler = {
  explicit = { a = { {}, { 1 } }, b = { 1, 0 } },
  implicit = { a = { {}, { 0, 1 } }, b = { 0, 1 } },
}

-- Wang, Zhang, Wang and Shu (2020): the midpoint rule beside the trapezoidal rule.
tableaux.ein2 = {
  explicit = { a = { {}, { 1/2 }, { 0, 1 } }, b = { 0, 1, 0 } },
  implicit = { a = { {}, { 0, 1/2 }, { 1/2, 0, 1/2 } }, b = { 1/2, 0, 1/2 } },
}

-- Shu and Osher (1988).
tableaux.ssprk3 = {
  explicit = { a = { {}, { 1 }, { 1/4, 1/4 } }, b = { 1/6, 1/6, 2/3 }, embedded = { 1/2, 1/2 } },
}

-- Sommeijer, Shampine and Verwer (1997). The solver adds stages as the stiffness asks; with two, it
-- has the stability of Heun's method.
tableaux.rkc2 = { stabilised = true, explicit = { a = { {}, { 1 } }, b = { 1/2, 1/2 } } }

-- Ascher, Ruuth and Spiteri (1997).
local gamma = 1 - sqrt(1/2)
local delta = 1 - 1 / (2 * gamma)
tableaux.ars222 = {
  explicit = { a = { {}, { gamma }, { delta, 1 - delta } }, b = { delta, 1 - delta } },
  implicit = { a = { {}, { 0, gamma }, { 0, 1 - gamma, gamma } }, b = { 0, 1 - gamma, gamma } },
}

tableaux.ars443 = {
  explicit = {
    a = {
      {},
      { 1/2 },
      { 11/18, 1/18 },
      { 5/6, -5/6, 1/2 },
      { 1/4, 7/4, 3/4, -7/4 },
    },
    b = { 1/4, 7/4, 3/4, -7/4 },
  },
  implicit = {
    a = {
      {},
      { 0, 1/2 },
      { 0, 1/6, 1/2 },
      { 0, -1/2, 1/2, 1/2 },
      { 0, 3/2, -3/2, 1/2, 1/2 },
    },
    b = { 0, 3/2, -3/2, 1/2, 1/2 },
  },
}

-- Crank-Nicolson beside leapfrog takes two steps at a time; ars443 starts and ends it.
tableaux.cnlf = {
  leapfrog = true, explicit = tableaux.ars443.explicit, implicit = tableaux.ars443.implicit,
}

-- ARK4(3)6L[2]SA of Kennedy and Carpenter (2003); the numbers are those of SUNDIALS.
local weights = { 82889/524892, 0, 15625/83664, 69875/102672, -2260/8211, 1/4 }
local embedded = { 4586570599/29645900160, 0, 178811875/945068544, 814220225/1159782912,
                   -3700637/11593932, 61727/225920 }
tableaux.ark436 = {
  explicit = {
    a = {
      {},
      { 0.5 },
      { 13861/62500, 6889/62500 },
      { -116923316275/2393684061468, -2731218467317/15368042101831,
        9408046702089/11113171139209 },
      { -451086348788/2902428689909, -2682348792572/7519795681897,
        12662868775082/11960479115383, 3355817975965/11060851509271 },
      { 647845179188/3216320057751, 73281519250/8382639484533, 552539513391/3454668386233,
        3354512671639/8306763924573, 4040/17871 },
    },
    b = weights,
    embedded = embedded,
  },
  implicit = {
    a = {
      {},
      { 1/4, 1/4 },
      { 8611/62500, -1743/31250, 1/4 },
      { 5012029/34652500, -654441/2922500, 174375/388108, 1/4 },
      { 15267082809/155376265600, -71443401/120774400, 730878875/902184768, 2285395/8070912,
        1/4 },
      { 82889/524892, 0, 15625/83664, 69875/102672, -2260/8211, 1/4 },
    },
    b = weights,
    embedded = embedded,
  },
}

-- Rang and Angermann (2005), a W-method; the numbers are those of PETSc.
tableaux.ros34pw2 = {
  alpha = {
    {},
    { 0.87173304301691801 },
    { 0.84457060015369423, -0.11299064236484185 },
    { 0, 0, 1 },
  },
  gamma = {
    { 0.43586652150845900 },
    { -0.87173304301691801, 0.43586652150845900 },
    { -0.90338057013044082, 0.054180672388095326, 0.43586652150845900 },
    { 0.24212380706095346, -1.2232505839045147, 0.54526025533510214, 0.43586652150845900 },
  },
  b = { 0.24212380706095346, -1.2232505839045147, 1.5452602553351020, 0.43586652150845900 },
  embedded = { 0.37810903145819369, -0.096042292212423178, 0.5, 0.21793326075422950 },
}

-- Steinebach (1995); the numbers are those of OrdinaryDiffEq.jl.
tableaux.rodas4p = {
  alpha = {
    {},
    { 0.75 },
    { 0.086120400814155125, 0.123879599185844875 },
    { 0.774934535507325114, 0.149265154950870275, -0.2941996904581955 },
    { 5.30874668264614479, 1.33089214003727033, -5.3741378116555649, -0.26550101102785025 },
    { -1.76443764877448689, -0.47475655720630346, 2.36969184691580565, 0.6195023590649835,
      0.25 },
  },
  gamma = {
    { 0.25 },
    { -0.75, 0.25 },
    { -0.135512400814155062, -0.137991599185844875, 0.25 },
    { -1.25698400489508073, -0.250144710506425851, 1.22092871540150625, 0.25 },
    { -7.07318433142063169, -1.80564869724357379, 7.74382965857137055, 0.88500337009283375,
      0.25 },
    { 1.68406927798537428, 0.418265943613856984, -1.88140621687301063, -0.11378614758336444,
      -0.357142857142857312, 0.25 },
  },
  b = { -0.0803683707891126071, -0.0564906135924464769, 0.488285630042795017,
        0.50571621148161906, -0.107142857142857312, 0.25 },
  embedded = { -1.76443764877448689, -0.47475655720630346, 2.36969184691580565,
               0.6195023590649835, 0.25 },
}

-- Steinebach (2023); the numbers are those of OrdinaryDiffEq.jl, taken back to this form.
tableaux.rodas5p = {
  alpha = {
    {},
    { 0.6358126895828704 },
    { 0.3124229082979882, 0.09715693104176527 },
    { 1.3140825753299274, 1.858308487425794, -2.19546039024965 },
    { 0.4215314579283601, 0.25386966273008993, -0.23655479053262385, -0.010005969169959592 },
    { 1.712028062121536, 2.445632033380795, -3.1172548398276025, -0.04680538266310613,
      0.006400126988377644 },
    { -0.9993030215739267, -1.5559156221686075, 3.1251564324842263, 0.2414181163717258,
      -0.02329346830770706, 0.21193756319429014 },
    { -0.003487250199265904, -0.12996697120564463, 1.525941760806278, 1.149614094912389,
      -0.7043357115882416, -1.0497034859198031, 0.21193756319429014 },
  },
  gamma = {
    { 0.21193756319429014 },
    { -0.6358126895828703, 0.21193756319429014 },
    { -0.421949914447644, -0.12845036137023835, 0.21193756319429014 },
    { 0.38766328985840515, -2.0150665034868993, 3.220110937722479, 0.21193756319429014 },
    { 3.165730533008968, 1.3574038770338348, -2.141448611916085, -0.2677977215559399,
      0.21193756319429014 },
    { -2.7113310836954625, -4.001547655549403, 6.242411272311829, 0.28822349903483196,
      -0.0296935952960847, 0.21193756319429014 },
    { 0.9958157713746607, 1.4259486509629629, -1.599214671677948, 0.9081959785406631,
      -0.6810422432805345, -1.2616410491140932, 0.21193756319429014 },
    { 0.12584733011227395, 0.18020585308983128, -0.2021025399399098, 0.11477428094984221,
      -0.08606747399894103, 0.0816102105003744, -0.4262052239077571, 0.21193756319429014 },
  },
  b = { 0.12236007991300805, 0.050238881884186654, 1.3238392208663683, 1.2643883758622312,
        -0.7904031855871827, -0.9680932754194287, -0.21426766071346695, 0.21193756319429014 },
  embedded = { -0.003487250199265904, -0.12996697120564463, 1.525941760806278, 1.149614094912389,
               -0.7043357115882416, -1.0497034859198031, 0.21193756319429014 },
}

-- The weight of the result with n substeps, when those with first to last are extrapolated.
local function extrapolation_weight(n, first, last)
  local weight = n >= first and 1 or 0
  for m = first, last do
    if m ~= n then weight = weight * n / (n - m) end
  end
  return weight
end

-- Linearly implicit Euler with 1, 2, ... substeps, extrapolated to a step of zero. Each substep
-- is one stage of a W-method.
local function extrapolated(order)
  local tableau = { alpha = {}, gamma = {}, b = {}, embedded = {} }
  local stage = 0
  for n = 1, order do
    local start = stage
    for _ = 1, n do
      stage = stage + 1
      local before, diagonal = {}, {}
      for j = 1, stage - 1 do
        before[j], diagonal[j] = j > start and 1 / n or 0, 0
      end
      diagonal[stage] = 1 / n
      tableau.alpha[stage], tableau.gamma[stage] = before, diagonal
      tableau.b[stage] = extrapolation_weight(n, 1, order) / n
      tableau.embedded[stage] = extrapolation_weight(n, 2, order) / n
    end
  end
  return tableau
end

tableaux.extrap4 = extrapolated(4)
tableaux.extrap6 = extrapolated(6)

-- An exponential method is a sum of parts. Each has the rows and weights that multiply phi(at dt L),
-- for the phi function of that index. The methods here have the result of Cox and Matthews. A fifth
-- stage takes its polynomial to 3/4 of the step, and serves only the estimate, as Zonneveld's does.
local function fourth_order(stages)
  local polynomial, c = { { 1 }, { -3, 2, 2, -1 }, { 4, -4, -4, 4 } }, 3/4
  for k, on_phi in ipairs(polynomial) do
    local row = {}
    for j, weight in ipairs(on_phi) do row[j] = c^k * weight end
    stages[#stages + 1] = { phi = k, b = on_phi }
    stages[#stages + 1] = { phi = k, at = c, a = { {}, {}, {}, {}, row } }
  end
  return { exponential = stages, embedded = { 2/9, 1/6, 1/6, 0, 4/9 } }
end

-- Cox and Matthews (2002).
tableaux.etdrk4 = fourth_order {
  { phi = 1, at = 1/2, a = { {}, { 1/2 }, { 0, 1/2 }, { -1, 0, 1 } } },
  { phi = 1, a = { {}, {}, {}, { 1 } } },
}

-- Krogstad (2005).
tableaux.krogstad = fourth_order {
  { phi = 1, at = 1/2, a = { {}, { 1/2 }, { 1/2 } } },
  { phi = 2, at = 1/2, a = { {}, {}, { -1, 1 } } },
  { phi = 1, a = { {}, {}, {}, { 1 } } },
  { phi = 2, a = { {}, {}, {}, { -2, 0, 2 } } },
}

-- The solver chooses the order, and finds the weights at each step. Fixed steps are Krogstad's.
tableaux.adams = { multistep = true, exponential = tableaux.krogstad.exponential }

return tableaux
