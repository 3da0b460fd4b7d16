/* Puts each variable in the earliest pass that can compute it. */
#include "space/box/pass.h"

#include "base/text.h"
#include "expr/walk.h"

#include <string.h>

typedef struct {
    int cells[MAX_AXES][2]; /* to the left and to the right */
    unsigned axes;          /* of the derivatives taken on the way */
} Reach;

static int larger(int a, int b) { return a > b ? a : b; }

/* The face value comes first. */
static ExprList expressions_of(const Variable *variable) {
    ExprList list = {0};
    Expr *all[] = {variable->face, variable->volume, variable->wall[0], variable->wall[1]};
    for (int i = 0; i < COUNT_OF(all); i++)
        if (all[i]) PUSH(all[i]->graph->arena, list, all[i]);
    return list;
}

static void place(Plan *plan, int index, Reach *reach) {
    const Variable *variable = &plan->form->variables.item[index];
    if (variable->kind == VARIABLE_FIELD) {
        plan->pass[index] = -1;
        plan->reads_state |= index < plan->first_change;
        return;
    }
    unsigned *axes = &reach[index].axes;
    bool differentiates = variable->kind != VARIABLE_PROJECTION;
    if (differentiates) *axes = 1U << variable->axis;
    ExprList parts = expressions_of(variable);
    EACH (part, parts) {
        bool crosses = variable->face && part == parts.item;
        if (variable->face && part != parts.item + 1 && ((*part)->uses & USES(SYM_COEFFICIENT)))
            plan->a1_on_faces[variable->axis] = true;
        ExprList inputs = symbols_in(*part, SYM_VARIABLE);
        EACH (input, inputs) {
            int from = (*input)->index;
            *axes |= reach[from].axes;
            plan->pass[index] = larger(plan->pass[index], plan->pass[from] + crosses);
            for (int n = 0; n < 2 * MAX_AXES; n++) {
                int axis = n / 2, end = n % 2, *own = &reach[index].cells[axis][end];
                bool steps = crosses && axis == variable->axis &&
                             (*input)->side == (end ? SIDE_RIGHT : SIDE_LEFT);
                *own = larger(*own, reach[from].cells[axis][end] + steps);
                plan->reach[axis] = larger(plan->reach[axis], *own);
            }
        }
    }
    plan->mixed |= differentiates && *axes != 1U << variable->axis;
    plan->passes = larger(plan->passes, plan->pass[index] + 1);
}

/* With a pass, gives a slot to whatever `e` takes from an earlier one. */
static void mark_needed(Plan *plan, Expr *e, int pass_of_user) {
    plan->uses |= e->uses;
    ExprList inputs = symbols_in(e, SYM_VARIABLE);
    EACH (input, inputs) {
        int index = (*input)->index;
        plan->needed[index] = true;
        if (plan->pass[index] >= 0 && plan->pass[index] < pass_of_user && plan->slot[index] < 0)
            plan->slot[index] = plan->slots++;
    }
}

static void mark_all(Plan *plan, ExprList outputs, bool placed) {
    EACH (output, outputs) mark_needed(plan, *output, placed ? plan->passes - 1 : 0);
    for (int i = plan->form->variables.count - 1; i >= 0; i--) {
        if (!plan->needed[i]) continue;
        ExprList parts = expressions_of(&plan->form->variables.item[i]);
        EACH (part, parts) mark_needed(plan, *part, placed ? plan->pass[i] : 0);
    }
}

static const char *unique_name(const Plan *plan, int index) {
    Arena *arena = plan->form->scheme->problem->graph->arena;
    const Variable *variable = &plan->form->variables.item[index];
    bool change = variable->kind == VARIABLE_FIELD && index >= plan->first_change;
    const char *name = format_text(arena, change ? "d%s" : "%s", variable->name);
    for (int i = 0; i < index; i++)
        if (plan->needed[i] && same_text(plan->name[i], name))
            return format_text(arena, "%s_%d", name, index);
    return name;
}

Plan plan_passes(const Form *form, int first_change, ExprList outputs) {
    Arena *arena = form->scheme->problem->graph->arena;
    int count = form->variables.count;
    Plan plan = {form, first_change, .passes = 1};
    plan.all_change =
        first_change + 1 < count && form->variables.item[first_change + 1].kind == VARIABLE_FIELD;
    plan.needed = NEW(arena, bool, count);
    plan.pass = NEW(arena, int, count);
    plan.slot = NEW(arena, int, count);
    plan.name = NEW(arena, const char *, count);
    memset(plan.slot, -1, (size_t)count * sizeof *plan.slot);
    Reach *reach = NEW(arena, Reach, count);
    mark_all(&plan, outputs, false);
    for (int i = 0; i < count; i++) {
        if (!plan.needed[i]) continue;
        place(&plan, i, reach);
        plan.name[i] = unique_name(&plan, i);
    }
    mark_all(&plan, outputs, true);
    return plan;
}
