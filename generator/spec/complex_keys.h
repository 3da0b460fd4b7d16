/* The readers know only real fields. A complex unknown psi reaches them as psi_re and psi_im. */
#pragma once

#include "spec/values.h"

/* Hands the place of a key such as psi_t on to its parts. Returns false for any other key. */
bool place_complex_key(Reader *reader, const char *key);
/* Points the reader at a copy of its table, in which every complex entry is split in two. */
void split_complex_keys(Reader *reader);
