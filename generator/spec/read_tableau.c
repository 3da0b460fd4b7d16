/* The `tableau` key, and the built-in tableaux, which have the same form. */
#include "spec/values.h"

#include <math.h>
#include <string.h>

typedef double Rows[MAX_STAGES + 2][MAX_STAGES];

/* Rows are read into the last two places, and moved up once the number of stages is known. */
enum { WEIGHTS = MAX_STAGES, EMBEDDED };

static void take_row(Reader *reader, Tableau *tableau, double *row) {
    NumberList numbers = take_numbers(reader, "{ 1/2, 1/2 }");
    if (numbers.count > MAX_STAGES) refuse(reader, "give at most %d stages", MAX_STAGES);
    if (numbers.count > tableau->stages) tableau->stages = numbers.count;
    for (int j = 0; j < numbers.count; j++) row[j] = numbers.item[j];
}

static void read_matrix(Reader *reader, Tableau *tableau, const char *name, Rows rows) {
    if (!fetch_member(reader, name)) refuse(reader, "%s is missing; give its list of rows", name);
    int count = list_length(reader, "{ {}, { 1/2 } }");
    if (count > MAX_STAGES) refuse(reader, "give at most %d stages", MAX_STAGES);
    if (count > tableau->stages) tableau->stages = count;
    for (int i = 0; i < count; i++) {
        fetch_item(reader, i);
        take_row(reader, tableau, rows[i]);
    }
    lua_pop(reader->lua, 1);
}

/* Returns whether there are embedded weights. */
static bool read_weights(Reader *reader, Tableau *tableau, Rows rows) {
    if (!fetch_member(reader, "b")) refuse(reader, "b is missing; give the list of weights");
    take_row(reader, tableau, rows[WEIGHTS]);
    if (!fetch_member(reader, "embedded")) return false;
    take_row(reader, tableau, rows[EMBEDDED]);
    return true;
}

static bool take_butcher(Reader *reader, Tableau *tableau, Rows rows) {
    check_members(reader, (const char *[]){"a", "b", "embedded", NULL});
    read_matrix(reader, tableau, "a", rows);
    bool embedded = read_weights(reader, tableau, rows);
    lua_pop(reader->lua, 1);
    return embedded;
}

static bool has_member(Reader *reader, const char *name) {
    bool found = fetch_member(reader, name);
    lua_pop(reader->lua, found);
    return found;
}

static bool take_flag(Reader *reader, const char *name) {
    if (!fetch_member(reader, name)) return false;
    bool flag = lua_toboolean(reader->lua, -1);
    lua_pop(reader->lua, 1);
    return flag;
}

static void read_additive(Reader *reader, Tableau *tableau) {
    check_members(reader, (const char *[]){"explicit", "implicit", "leapfrog", "stabilised", NULL});
    if (!fetch_member(reader, "explicit"))
        refuse(reader, "write { explicit = { a = rows, b = weights }, implicit = { ... } }");
    tableau->embedded = take_butcher(reader, tableau, tableau->explicit);
    if (fetch_member(reader, "implicit")) {
        tableau->kind = TABLEAU_IMEX;
        if (take_butcher(reader, tableau, tableau->implicit) != tableau->embedded)
            refuse(reader, "only one part has embedded weights; give them for both");
    }
    tableau->leapfrog = take_flag(reader, "leapfrog");
    tableau->stabilised = take_flag(reader, "stabilised");
}

static void read_rosenbrock(Reader *reader, Tableau *tableau) {
    check_members(reader, (const char *[]){"alpha", "gamma", "b", "embedded", NULL});
    tableau->kind = TABLEAU_ROSENBROCK;
    read_matrix(reader, tableau, "alpha", tableau->explicit);
    read_matrix(reader, tableau, "gamma", tableau->implicit);
    tableau->embedded = read_weights(reader, tableau, tableau->explicit);
    for (int i = 0; i < tableau->stages; i++)
        if (!(tableau->implicit[i][i] > 0))
            refuse(reader, "gamma's diagonal is not positive in row %d; include it", i + 1);
    for (int i = 0; i <= EMBEDDED; i++)
        for (int j = 0; j < MAX_STAGES; j++) tableau->implicit[i][j] += tableau->explicit[i][j];
}

static void read_phi_part(Reader *reader, Tableau *tableau) {
    if (!lua_istable(reader->lua, -1))
        refuse(reader, "write each part as { phi = 1, a = rows, b = weights }");
    check_members(reader, (const char *[]){"phi", "at", "a", "b", NULL});
    if (!fetch_member(reader, "phi")) refuse(reader, "phi is missing; give the function's index");
    PhiPart part = {take_integer(reader, 1, HIGHEST_PHI), 1};
    if (fetch_member(reader, "at")) part.at = take_number(reader);
    if (!(part.at > 0)) refuse(reader, "at is the multiple of the step, so it must be positive");
    if (has_member(reader, "a")) read_matrix(reader, tableau, "a", part.rows);
    if (fetch_member(reader, "b")) take_row(reader, tableau, part.rows[WEIGHTS]);
    lua_pop(reader->lua, 1);
    for (int i = 0; i <= WEIGHTS; i++)
        for (int j = 0; j < MAX_STAGES; j++)
            tableau->explicit[i][j] += part.rows[i][j] / tgamma(part.index + 1);
    PUSH(reader->arena, tableau->parts, part);
}

static void read_exponential(Reader *reader, Tableau *tableau) {
    check_members(reader, (const char *[]){"exponential", "embedded", "multistep", NULL});
    tableau->kind = TABLEAU_EXPONENTIAL;
    fetch_member(reader, "exponential");
    for (int n = 0, count = list_length(reader, "{ { phi = 1, b = { 1 } } }"); n < count; n++) {
        fetch_item(reader, n);
        read_phi_part(reader, tableau);
    }
    lua_pop(reader->lua, 1);
    tableau->embedded = fetch_member(reader, "embedded");
    if (tableau->embedded) take_row(reader, tableau, tableau->explicit[EMBEDDED]);
    tableau->multistep = take_flag(reader, "multistep");
    EACH (part, tableau->parts) {
        for (int i = 0; i < tableau->stages; i++)
            for (int j = i; j < tableau->stages; j++)
                if (part->rows[i][j] != 0)
                    refuse(reader, "row %d uses stage %d, which is not known yet", i + 1, j + 1);
        memmove(part->rows[tableau->stages], part->rows[WEIGHTS], sizeof part->rows[0]);
    }
}

static void check_triangular(const Reader *reader, const Tableau *tableau) {
    if (!tableau->stages) refuse(reader, "it has no stages; give at least one");
    for (int i = 0; i < tableau->stages; i++)
        for (int j = i; j < tableau->stages; j++) {
            if (tableau->explicit[i][j] != 0)
                refuse(reader,
                       "explicit row %d uses stage %d, which is not known yet; the first "
                       "row is {}, and each row stops before the diagonal",
                       i + 1, j + 1);
            if (j > i ? tableau->implicit[i][j] != 0 : tableau->implicit[i][j] < 0)
                refuse(reader,
                       "implicit row %d must stop at the diagonal, which cannot be negative",
                       i + 1);
        }
}

static const Tableau *take_tableau(Reader *reader, const char *name) {
    Tableau *tableau = NEW(reader->arena, Tableau, 1);
    tableau->name = name;
    if (has_member(reader, "exponential"))
        read_exponential(reader, tableau);
    else
        (has_member(reader, "gamma") ? read_rosenbrock : read_additive)(reader, tableau);
    lua_pop(reader->lua, 1);
    check_triangular(reader, tableau);
    size_t two_rows = 2 * sizeof tableau->explicit[0];
    memmove(tableau->explicit[tableau->stages], tableau -> explicit[WEIGHTS], two_rows);
    memmove(tableau->implicit[tableau->stages], tableau->implicit[WEIGHTS], two_rows);
    return tableau;
}

void read_tableau(Reader *reader) {
    Problem *problem = reader->problem;
    sandbox_run_builtin(reader->sandbox, "tableaux");
    const char **names = member_names(reader);
    for (const char **name = names; *name; name++) {
        fetch_member(reader, *name);
        PUSH(reader->arena, problem->known_tableaux, take_tableau(reader, *name));
    }
    lua_pop(reader->lua, 1);
    if (!fetch_key(reader, "tableau")) return;
    problem->tableau = lua_istable(reader->lua, -1)
                           ? take_tableau(reader, "custom")
                           : problem->known_tableaux.item[take_word(reader, names)];
}
