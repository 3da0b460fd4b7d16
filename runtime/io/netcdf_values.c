/* What stored numbers mean, by the attribute conventions of the NetCDF guide and of CF. */
#include "io/netcdf.h"

#include <strings.h>

typedef struct {
    const ns_netcdf_source *source;
    int id;
    nc_type type;
    double wrap; /* added to negative integers that stand for unsigned ones */
    ns_arena *arena;
} Stored;

typedef struct {
    size_t count;
    double *value;
    bool real; /* not of an integer type */
} Attribute;

static bool is_real(nc_type type) { return type == NC_FLOAT || type == NC_DOUBLE; }

/* Empty unless it is there, and holds numbers. */
static Attribute attribute(const Stored *stored, const char *name) {
    const ns_netcdf_source *source = stored->source;
    nc_type type = NC_NAT;
    size_t count = 0;
    if (source->nc.inq_att(source->file, stored->id, name, &type, &count)) return (Attribute){0};
    double *value = NS_NEW(stored->arena, double, count);
    if (!value || source->nc.get_att_double(source->file, stored->id, name, value))
        return (Attribute){0};
    return (Attribute){count, value, is_real(type)};
}

static double number(const Stored *stored, const char *name, double otherwise) {
    Attribute found = attribute(stored, name);
    return found.count == 1 ? *found.value : otherwise;
}

static bool says_unsigned(const Stored *stored) {
    const ns_netcdf *nc = &stored->source->nc;
    int file = stored->source->file;
    char text[8] = "", *string = NULL;
    size_t count = 0;
    if (nc->inq_att(file, stored->id, "_Unsigned", NULL, &count) || count >= sizeof text)
        return false;
    if (!nc->get_att_text(file, stored->id, "_Unsigned", text)) return !strcasecmp(text, "true");
    if (count != 1 || nc->get_att_string(file, stored->id, "_Unsigned", &string)) return false;
    bool says = string && !strcasecmp(string, "true");
    nc->free_string(1, &string);
    return says;
}

/* How many values a signed integer type has; zero for other types. */
static double span_of(nc_type type) {
    return type == NC_BYTE    ? 0x1p8
           : type == NC_SHORT ? 0x1p16
           : type == NC_INT   ? 0x1p32
           : type == NC_INT64 ? 0x1p64
                              : 0;
}

/* What was never written. Bytes have no such value, and it would lie amid the unsigned ones. */
static double default_fill(const Stored *stored) {
    switch (stored->wrap > 0 ? NC_NAT : stored->type) {
    case NC_SHORT: return NC_FILL_SHORT;
    case NC_USHORT: return NC_FILL_USHORT;
    case NC_INT: return NC_FILL_INT;
    case NC_UINT: return NC_FILL_UINT;
    case NC_INT64: return (double)NC_FILL_INT64;
    case NC_UINT64: return (double)NC_FILL_UINT64;
    case NC_FLOAT: return (double)NC_FILL_FLOAT;
    case NC_DOUBLE: return NC_FILL_DOUBLE;
    default: return (double)NAN;
    }
}

/* As the variable would hold it. */
static double in_type(const Stored *stored, double value) {
    return stored->type == NC_FLOAT ? (double)(float)value
           : value < 0              ? value + stored->wrap
                                    : value;
}

typedef struct {
    double low, high;
    bool real;
} Range;

static Range valid_range(const Stored *stored) {
    Attribute both = attribute(stored, "valid_range");
    if (both.count == 2) return (Range){both.value[0], both.value[1], both.real};
    Attribute low = attribute(stored, "valid_min"), high = attribute(stored, "valid_max");
    return (Range){low.count ? *low.value : -HUGE_VAL, high.count ? *high.value : HUGE_VAL,
                   low.real || high.real};
}

bool ns_netcdf_values(const ns_netcdf_source *source, const ns_netcdf_variable *variable,
                      const size_t *start, double *value, size_t count) {
    NS_SCRATCH(scratch, source->input.arena->fault);
    Stored stored = {source, variable->id, .arena = &scratch};
    if (source->nc.inq_vartype(source->file, stored.id, &stored.type) ||
        source->nc.get_vara_double(source->file, stored.id, start, variable->length, value))
        return false;
    double scale = number(&stored, "scale_factor", 1), offset = number(&stored, "add_offset", 0);
    Range valid = valid_range(&stored);
    /* A range that only unsigned integers can fill is the older way to ask for them. */
    double span = span_of(stored.type);
    if (says_unsigned(&stored) ||
        (!valid.real && valid.low >= 0 && valid.high >= span / 2 && valid.high < span))
        stored.wrap = span;
    /* A range in reals, for integers, is in the units of the unpacked values. */
    bool unpacked = valid.real && !is_real(stored.type);
    if (!unpacked) valid = (Range){in_type(&stored, valid.low), in_type(&stored, valid.high)};
    double slack = unpacked ? fabs(scale) / 2 : 0;
    double fill = in_type(&stored, number(&stored, "_FillValue", default_fill(&stored)));
    Attribute missing = attribute(&stored, "missing_value");
    for (size_t i = 0; i < count; i++) {
        double raw = in_type(&stored, value[i]), meant = raw * scale + offset;
        double tested = unpacked ? meant : raw;
        bool absent = raw == fill || tested < valid.low - slack || tested > valid.high + slack;
        for (size_t m = 0; m < missing.count; m++)
            absent |= raw == in_type(&stored, missing.value[m]);
        value[i] = absent ? (double)NAN : meant;
    }
    return !scratch.exhausted;
}
