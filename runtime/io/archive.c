#include "io/archive.h"

#include <string.h>

enum { FORMAT_VERSION = 2, WORD = 8 };
static const char magic[WORD] = {'N', 'U', 'L', 'L', 'S', 'T', 'E', 'P'};
static const uint64_t first_checksum = 0xCBF29CE484222325U;

/* FNV-1a. */
static uint64_t checksum_with(uint64_t checksum, unsigned char byte) {
    return (checksum ^ byte) * 0x100000001B3U;
}

static uint64_t word_at(const char *bytes) {
    uint64_t word = 0;
    for (int i = 0; i < WORD; i++) word |= (uint64_t)(unsigned char)bytes[i] << 8 * i;
    return word;
}

static bool starts_as_archive(const char *bytes, size_t size) {
    return memcmp(bytes, magic, size < WORD ? size : WORD) == 0;
}

static void put_byte(ns_archive_writer *writer, unsigned char byte) {
    writer->checksum = checksum_with(writer->checksum, byte);
    putc_unlocked(byte, writer->file);
}

static void put_word(ns_archive_writer *writer, uint64_t word) {
    for (int i = 0; i < WORD; i++) put_byte(writer, (unsigned char)(word >> 8 * i));
}

static void put_string(ns_archive_writer *writer, const char *text) {
    put_word(writer, strlen(text) + 1);
    do put_byte(writer, (unsigned char)*text);
    while (*text++);
}

ns_status ns_archive_check(const char *path, ns_fault *fault) {
    NS_TRY(ns_check_writable(path, fault));
    if (!ns_is_regular_file(path)) return NS_OK;
    NS_SCRATCH(scratch, fault);
    ns_input input = {path, &scratch};
    const char *bytes = NULL;
    size_t size = 0;
    NS_TRY(ns_map_file(input, &bytes, &size));
    if (starts_as_archive(bytes, size)) return NS_OK;
    return ns_refuse(input, 0,
                     "it is not a checkpoint, and --checkpoint would replace it; give another "
                     "name, or remove it");
}

ns_status ns_archive_begin(ns_archive_writer *writer, const char *path, ns_fault *fault) {
    *writer = (ns_archive_writer){ns_draft_of(path), NULL, first_checksum};
    writer->file = fopen(writer->draft.path.text, "wb");
    if (!writer->file) return ns_cannot_write(fault, path);
    put_word(writer, word_at(magic));
    put_word(writer, FORMAT_VERSION);
    return NS_OK;
}

void ns_archive_put(ns_archive_writer *writer, const char *name, const double *numbers,
                    size_t count) {
    ns_archive_put_head(writer, name, count);
    ns_archive_put_part(writer, numbers, count);
}

void ns_archive_put_head(ns_archive_writer *writer, const char *name, size_t count) {
    put_string(writer, name);
    put_word(writer, count * WORD);
}

void ns_archive_put_part(ns_archive_writer *writer, const double *numbers, size_t count) {
    for (size_t i = 0; i < count; i++) {
        uint64_t word = 0;
        memcpy(&word, &numbers[i], WORD);
        put_word(writer, word);
    }
}

void ns_archive_put_text(ns_archive_writer *writer, const char *name, const char *text) {
    put_string(writer, name);
    put_string(writer, text);
}

ns_status ns_archive_end(ns_archive_writer *writer, ns_fault *fault) {
    put_word(writer, writer->checksum);
    bool failed = ferror(writer->file);
    failed |= fclose(writer->file) != 0;
    ns_status status = failed ? ns_cannot_write(fault, writer->draft.target.text)
                              : ns_draft_commit(&writer->draft, fault);
    if (status != NS_OK) ns_draft_discard(&writer->draft);
    return status;
}

static ns_status damaged(ns_input input) {
    return ns_refuse(input, 0,
                     "the checkpoint is cut short or damaged; copy it again, or use another");
}

ns_status ns_archive_open(ns_archive *archive, ns_input input) {
    *archive = (ns_archive){input};
    if (!ns_is_regular_file(input.path))
        return ns_refuse(input, 0, "there is no such checkpoint; check the path");
    NS_TRY(ns_map_file(input, &archive->bytes, &archive->size));
    const char *bytes = archive->bytes;
    size_t size = archive->size;
    if (!starts_as_archive(bytes, size))
        return ns_refuse(input, 0,
                         "it is not a checkpoint; give a file written by --checkpoint, or start "
                         "from samples with --initial");
    bool framed = size >= (size_t)3 * WORD;
    if (framed && word_at(bytes + WORD) > FORMAT_VERSION)
        return ns_refuse(input, 0,
                         "the checkpoint has format version %llu, but this release reads up to "
                         "%d; use a newer Nullstep",
                         (unsigned long long)word_at(bytes + WORD), FORMAT_VERSION);
    return framed ? NS_OK : damaged(input);
}

ns_status ns_archive_read(ns_archive *archive, ns_input input) {
    enum { STRETCH = 1 << 22 };
    NS_TRY(ns_archive_open(archive, input));
    uint64_t checksum = first_checksum;
    size_t end = archive->size - WORD;
    for (size_t first = 0; first < end; first += STRETCH) {
        size_t count = end - first < STRETCH ? end - first : STRETCH;
        for (size_t i = first; i < first + count; i++)
            checksum = checksum_with(checksum, (unsigned char)archive->bytes[i]);
        ns_forget_pages(archive->bytes + first, count);
    }
    return checksum == word_at(archive->bytes + end) ? NS_OK : damaged(input);
}

/* Moves past a length and that many bytes, and returns them; NULL at the end. */
static const char *next_block(const ns_archive *archive, size_t *offset, size_t *size) {
    size_t left = archive->size - WORD - *offset;
    if (left < WORD || word_at(archive->bytes + *offset) > left - WORD) return NULL;
    *size = (size_t)word_at(archive->bytes + *offset);
    *offset += WORD + *size;
    return archive->bytes + *offset - *size;
}

static const char *find(const ns_archive *archive, const char *wanted, size_t *size) {
    for (size_t offset = (size_t)2 * WORD, length = 0;;) {
        const char *name = next_block(archive, &offset, &length);
        const char *contents = name ? next_block(archive, &offset, size) : NULL;
        if (!contents || (length == strlen(wanted) + 1 && memcmp(name, wanted, length) == 0))
            return contents;
    }
}

void ns_archive_get_part(const ns_archive *archive, const char *name, ns_share part,
                         double *numbers) {
    const char *contents = find(archive, name, &(size_t){0});
    for (size_t i = 0; i < part.count && contents; i++) {
        uint64_t word = word_at(contents + (part.first + i) * WORD);
        memcpy(&numbers[i], &word, WORD);
    }
}

bool ns_archive_get(const ns_archive *archive, const char *name, double *numbers, size_t count) {
    size_t size = 0;
    if (!find(archive, name, &size) || size != count * WORD) return false;
    ns_archive_get_part(archive, name, (ns_share){0, count}, numbers);
    return true;
}

size_t ns_archive_count(const ns_archive *archive, const char *name) {
    size_t size = 0;
    return find(archive, name, &size) ? size / WORD : 0;
}

const char *ns_archive_text(const ns_archive *archive, const char *name) {
    size_t size = 0;
    const char *contents = find(archive, name, &size);
    return contents && size && !contents[size - 1] ? contents : "";
}
