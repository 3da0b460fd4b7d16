#include "io/archive.h"

#include <string.h>

enum { FORMAT_VERSION = 1, WORD = 8, CHUNK = 512 };
static const char magic[WORD] = {'N', 'U', 'L', 'L', 'S', 'T', 'E', 'P'};
static const uint64_t first_checksum = 0xCBF29CE484222325U;
static const size_t most_bytes = SIZE_MAX / 4;

/* FNV-1a. */
static uint64_t checksum_of(uint64_t checksum, const void *bytes, size_t size) {
    for (size_t i = 0; i < size; i++)
        checksum = (checksum ^ ((const unsigned char *)bytes)[i]) * 0x100000001B3U;
    return checksum;
}

static void encode_word(uint64_t word, unsigned char *bytes) {
    for (int i = 0; i < WORD; i++) bytes[i] = (unsigned char)(word >> 8 * i);
}

static uint64_t word_at(const char *bytes) {
    uint64_t word = 0;
    for (int i = 0; i < WORD; i++) word |= (uint64_t)(unsigned char)bytes[i] << 8 * i;
    return word;
}

static void put_bytes(ns_archive_writer *writer, const void *bytes, size_t size) {
    writer->checksum = checksum_of(writer->checksum, bytes, size);
    fwrite(bytes, 1, size, writer->file);
}

static void put_word(ns_archive_writer *writer, uint64_t word) {
    unsigned char bytes[WORD];
    encode_word(word, bytes);
    put_bytes(writer, bytes, WORD);
}

static void put_string(ns_archive_writer *writer, const char *text) {
    put_word(writer, strlen(text) + 1);
    put_bytes(writer, text, strlen(text) + 1);
}

ns_status ns_archive_begin(ns_archive_writer *writer, const char *path, ns_fault *fault) {
    *writer = (ns_archive_writer){ns_draft_of(path), NULL, first_checksum};
    writer->file = fopen(writer->draft.path.text, "wb");
    if (!writer->file) return ns_cannot_write(fault, path);
    put_bytes(writer, magic, WORD);
    put_word(writer, FORMAT_VERSION);
    return NS_OK;
}

void ns_archive_put(ns_archive_writer *writer, const char *name, const double *numbers,
                    size_t count) {
    put_string(writer, name);
    put_word(writer, count * WORD);
    for (size_t done = 0; done < count;) {
        unsigned char bytes[CHUNK * WORD];
        size_t filled = 0;
        for (; filled < sizeof bytes && done < count; filled += WORD) {
            uint64_t word = 0;
            memcpy(&word, &numbers[done++], WORD);
            encode_word(word, bytes + filled);
        }
        put_bytes(writer, bytes, filled);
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

ns_status ns_archive_read(ns_archive *archive, const char *path, ns_fault *fault) {
    *archive = (ns_archive){0};
    if (!ns_is_regular_file(path))
        return ns_fail(fault, NS_BAD_INPUT, "%s: there is no such checkpoint; check the path",
                       path);
    NS_TRY(ns_read_file(path, most_bytes, &archive->bytes, &archive->size, fault));
    const char *bytes = archive->bytes;
    size_t size = archive->size;
    if (memcmp(bytes, magic, size < WORD ? size : WORD) != 0)
        return ns_fail(fault, NS_BAD_INPUT,
                       "%s: it is not a checkpoint; give a file written by --checkpoint, or start "
                       "from samples with --initial",
                       path);
    bool framed = size >= (size_t)3 * WORD;
    if (framed && word_at(bytes + WORD) > FORMAT_VERSION)
        return ns_fail(fault, NS_BAD_INPUT,
                       "%s: the checkpoint has format version %llu, but this release reads up to "
                       "%d; use a newer Nullstep",
                       path, (unsigned long long)word_at(bytes + WORD), FORMAT_VERSION);
    if (!framed || checksum_of(first_checksum, bytes, size - WORD) != word_at(bytes + size - WORD))
        return ns_fail(fault, NS_BAD_INPUT,
                       "%s: the checkpoint is cut short or damaged; copy it again, or use another",
                       path);
    return NS_OK;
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

bool ns_archive_get(const ns_archive *archive, const char *name, double *numbers, size_t count) {
    size_t size = 0;
    const char *contents = find(archive, name, &size);
    if (!contents || size != count * WORD) return false;
    for (size_t i = 0; i < count; i++) {
        uint64_t word = word_at(contents + i * WORD);
        memcpy(&numbers[i], &word, WORD);
    }
    return true;
}

const char *ns_archive_text(const ns_archive *archive, const char *name) {
    size_t size = 0;
    const char *contents = find(archive, name, &size);
    return contents && size && !contents[size - 1] ? contents : "";
}
