/* How to write here what other languages and solvers have their own words for. */
#pragma once

/* Each gives the remedy, or NULL if the word is not known from elsewhere. Letter case is ignored.
 */
const char *remedy_for_name(const char *name);
const char *remedy_for_key(const char *key);
