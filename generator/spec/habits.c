#include "spec/habits.h"

#include "base/arena.h"

#include <string.h>
#include <strings.h>

typedef struct {
    const char *words; /* separated by spaces */
    const char *remedy;
} Habit;

#define WALLS_BY_NAME                                                                              \
    "write boundary = \"dirichlet\" or \"neumann\", in quotes, for a value or a slope of zero; "   \
    "or give the walls, as in boundary = { left = { u = 1 }, right = { u_x = 0 } }"
#define TIMES "write t_end = 1, and t_start if it is not 0"

static const Habit names[] = {
    {"dirichlet neumann dirichletbc neumannbc", WALLS_BY_NAME},
    {"periodic", "write \"periodic\" in quotes, or leave boundary out"},
    {"diff derivative deriv d_dx ddx",
     "write dx(u) for a derivative, dxx(u) for the second, and dy(u) along y"},
    {"u_x u_xx u_xxx u_xxxx ux uxx uxxx uxxxx u_y u_yy dudx",
     "in an expression write dx(u), dxx(u), dy(u) and so on"},
    {"laplace laplacian del2", "write lap(u)"},
    {"gradient nabla", "write grad(u)"},
    {"np numpy sp scipy sympy", "functions and pi need no prefix: write sin(x)"},
    {"e", "write exp(1) for Euler's number, and exp(x) for its powers"},
    {"i j", "the imaginary unit is im, and a complex unknown is complex(\"psi\")"},
    {"ln", "write log(x) for the natural logarithm"},
    {"log10 log2", "write log(x, 10) or log(x, 2)"},
    {"pow power", "write a power as a^b"},
    {"arcsin arccos arctan arctan2 atan2", "write asin, acos or atan, which may take y and x"},
    {"rand randn random", "write noise { length = L } for a random function of position, or "
                          "math.random() for one number"},
    {"heaviside step", "write gt(x, 0), which is 1 where x > 0 and 0 elsewhere"},
    {"piecewise ifelse", "write where(condition, a, b), with lt, le, gt, ge or between"},
    {"tspan t_span", TIMES},
    {"linspace", "write domain = { a, b } and cells = n; x is the coordinate"},
};

static const Habit keys[] = {
    {"tspan t_span t_range t tf tmax t_max tfinal t_final time", TIMES},
    {"dirichlet neumann bc bcs", WALLS_BY_NAME},
    {"ic u0 u_0 init", "write initial = sin(x)"},
    {"pde rhs dudt equation", "write the rate as u_t = dxx(u)"},
    {"n nx points resolution", "write cells = 64"},
    {"xspan xmesh x_range l", "write domain = { a, b }"},
    {"rtol reltol tol", "write tolerance = 1e-6"},
    {"atol abstol", "write absolute_tolerance = 1e-9"},
};

static const char *look_up(const char *word, const Habit *habits, int count) {
    for (int i = 0; i < count; i++)
        for (const char *c = habits[i].words; *c; c += strspn(c, " ")) {
            size_t length = strcspn(c, " ");
            if (length == strlen(word) && strncasecmp(c, word, length) == 0)
                return habits[i].remedy;
            c += length;
        }
    return NULL;
}

const char *remedy_for_name(const char *name) { return look_up(name, names, COUNT_OF(names)); }

const char *remedy_for_key(const char *key) { return look_up(key, keys, COUNT_OF(keys)); }
