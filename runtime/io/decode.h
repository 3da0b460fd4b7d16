/* Text files, however they were saved. */
#pragma once

#include "io/file.h"

/* Gives UTF-8 whose lines end in \n, with typographic minus signs, spaces and quotes made plain.
 * The bytes are followed by a zero. */
ns_status ns_decode(ns_input input, const char *bytes, size_t size, char **text);

/* The length of the UTF-8 character that starts a zero-terminated text; zero if it is not one. */
int ns_character_length(const char *text);
