/* Walks the header of the classic formats, CDF-1, 2 and 5, to find where the data end. libnetcdf
 * does not tell. Sizes are doubles, which no header can overflow. */
#include "io/netcdf.h"

#include <string.h>

typedef struct {
    const char *bytes;
    double size, at; /* `at` passes `size` if the header is cut short */
    int count_width, offset_width;
} Header;

enum { TAG = 4 };

static bool is_inside(const Header *header) { return header->at <= header->size; }

static double next(Header *header, int width) {
    double number = 0;
    header->at += width;
    for (int i = width; i > 0 && is_inside(header); i--)
        number = 256 * number + (unsigned char)header->bytes[(size_t)header->at - (size_t)i];
    return number;
}

static double next_count(Header *header) { return next(header, header->count_width); }

static double padded(double bytes) { return 4 * ceil(bytes / 4); }

static void skip_name(Header *header) {
    double length = next_count(header);
    header->at += padded(length);
}

/* Of a list that starts here. No item is shorter than a tag. */
static size_t next_items(Header *header) {
    header->at += TAG;
    double count = next_count(header);
    if (count * TAG <= header->size) return (size_t)count;
    header->at = HUGE_VAL;
    return 0;
}

static double next_type_size(Header *header) {
    static const int size[] = {0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
    double type = next(header, TAG);
    return type <= NC_UINT64 ? size[(int)type] : 0;
}

static void skip_attributes(Header *header) {
    for (size_t n = next_items(header); n > 0 && is_inside(header); n--) {
        skip_name(header);
        double size = next_type_size(header), count = next_count(header);
        header->at += padded(size * count);
    }
}

/* The dimension of the records has length zero. */
static double end_of_variables(Header *header, const double *length, size_t dimensions,
                               double records) {
    double end = 0, first_record_end = 0, record_size = 0;
    size_t in_record = 0;
    for (size_t n = next_items(header); n > 0 && is_inside(header); n--) {
        skip_name(header);
        double size = 1, rank = next_count(header);
        bool recorded = false;
        for (size_t axis = 0; (double)axis < rank && is_inside(header); axis++) {
            double id = next_count(header),
                   along = id < (double)dimensions ? length[(size_t)id] : 1;
            recorded |= along == 0;
            size *= fmax(along, 1);
        }
        skip_attributes(header);
        size *= next_type_size(header);
        header->at += header->count_width;
        double last = next(header, header->offset_width) + size;
        if (recorded) {
            first_record_end = fmax(first_record_end, last);
            /* A lone variable's records are not padded. */
            record_size = in_record++ ? padded(record_size) + padded(size) : size;
        } else {
            end = fmax(end, last);
        }
    }
    return records > 0 ? fmax(end, first_record_end + (records - 1) * record_size) : end;
}

ns_status ns_netcdf_check_length(ns_input input) {
    if (!ns_is_regular_file(input.path)) return NS_OK;
    NS_SCRATCH(scratch, input.arena->fault);
    const char *bytes = NULL;
    size_t size = 0;
    NS_TRY(ns_map_file((ns_input){input.path, &scratch}, &bytes, &size));
    if (size < TAG || memcmp(bytes, "CDF", 3) != 0) return NS_OK;
    Header header = {bytes, (double)size, TAG, bytes[3] == 5 ? 8 : 4, bytes[3] == 1 ? 4 : 8};
    double records = next_count(&header);
    bool streamed = records >= ldexp(1, 8 * header.count_width) - 1; /* the count is left open */
    size_t dimensions = next_items(&header);
    double *length = NS_NEW(&scratch, double, dimensions);
    if (!length) return ns_no_memory(scratch.fault);
    for (size_t d = 0; d < dimensions; d++) {
        skip_name(&header);
        length[d] = next_count(&header);
    }
    skip_attributes(&header);
    double end = end_of_variables(&header, length, dimensions, streamed ? 0 : records);
    if (is_inside(&header) && end <= header.size) return NS_OK;
    return ns_refuse(input, 0, "it is cut short or damaged; copy it again, or use another");
}
