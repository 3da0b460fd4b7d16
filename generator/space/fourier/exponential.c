/* For an exponential method: its linear term L, as a small matrix on each mode, and what that
 * leaves of the rate. The runtime takes functions of the matrix, so it is split into blocks. */
#include "space/fourier/lowering.h"

#include "scheme/exponential.h"

#include <string.h>

typedef struct {
    int size;
    Multiplier entry[MAX_FIELDS][MAX_FIELDS];
} Symbol;

static bool acts(Multiplier entry) {
    return !is_number(entry.real, 0) || !is_number(entry.imaginary, 0);
}

/* Those that a field is coupled with, however indirectly. */
static uint32_t block_of(const Symbol *symbol, int field) {
    uint32_t block = 1U << field;
    for (uint32_t before = 0; before != block;) {
        before = block;
        for (int f = 0; f < symbol->size; f++)
            for (int g = 0; g < symbol->size; g++)
                if (before >> f & 1 && (acts(symbol->entry[f][g]) || acts(symbol->entry[g][f])))
                    block |= 1U << g;
    }
    return block;
}

/* Row by row; with imaginary parts, if that is asked for. */
static ExprList entries_of(Arena *arena, const Symbol *symbol, uint32_t block, bool both) {
    ExprList entries = {0};
    for (int f = 0; f < symbol->size; f++)
        for (int g = 0; g < symbol->size; g++) {
            if (!(block >> f & block >> g & 1)) continue;
            PUSH(arena, entries, symbol->entry[f][g].real);
            if (both) PUSH(arena, entries, symbol->entry[f][g].imaginary);
        }
    return entries;
}

typedef struct {
    ExprList entries;
    int first;
} Shared;

typedef LIST(Shared) SharedList;

/* Where the outputs hold these entries. */
static int place_entries(Arena *arena, SharedList *known, ExprList entries, ExprList *outputs) {
    EACH (other, *known)
        if (other->entries.count == entries.count &&
            memcmp(other->entries.item, entries.item, (size_t)entries.count * sizeof(Expr *)) == 0)
            return other->first;
    PUSH(arena, *known, ((Shared){entries, outputs->count}));
    EACH (entry, entries) PUSH(arena, *outputs, *entry);
    return outputs->count - entries.count;
}

static void put_blocks(Fourier *fourier, const Symbol *symbol, Value *blocks) {
    Arena *arena = fourier->program->arena;
    Pipeline pipeline = {.passes = 1};
    SharedList known = {0};
    for (int f = 0; f < symbol->size; f++) {
        uint32_t block = block_of(symbol, f);
        if (__builtin_ctz(block) < f) continue;
        ExprList entries = entries_of(arena, symbol, block, true);
        bool is_complex = false;
        for (int n = 1; n < entries.count; n += 2) is_complex |= !is_number(entries.item[n], 0);
        Value *own = put_table(blocks, NULL), *fields = put_table(own, "fields");
        for (int g = f; g < symbol->size; g++)
            if (block >> g & 1) put_number(fields, NULL, g);
        put_flag(own, "is_complex", is_complex);
        put_number(own, "first",
                   place_entries(arena, &known, entries_of(arena, symbol, block, is_complex),
                                 &pipeline.outputs));
    }
    put_pipeline(
        fourier,
        (Heading){"linear_entries", "The entries of the linear term that is integrated exactly"},
        &pipeline);
}

void put_exponential(Fourier *fourier, Value *file) {
    Graph *graph = fourier->problem->graph;
    Symbol *symbol = NEW(graph->arena, Symbol, 1);
    symbol->size = fourier->problem->fields.count;
    Expr *term[MAX_FIELDS] = {0};
    for (int f = 0; f < symbol->size; f++) {
        term[f] = exponential_term(fourier->program->scheme, f);
        for (int g = 0; g < symbol->size; g++) symbol->entry[f][g] = as_complex(number(graph, 0));
        add_to_row(fourier, symbol->entry[f], number(graph, 1), term[f]);
    }
    put_blocks(fourier, symbol, put_table(file, "blocks"));
    Heading heading = {"remainder_terms", "What that leaves of F"};
    Pipeline remainder = rate_pipeline(fourier, &heading, term);
    put_pipeline(fourier, heading, &remainder);
}
