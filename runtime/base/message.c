#include "base/message.h"

#include <stdarg.h>
#include <stdio.h>

#define FORMAT_INTO(text)                                                                          \
    va_list arguments;                                                                             \
    va_start(arguments, format);                                                                   \
    vsnprintf(text, sizeof(text), format, arguments);                                              \
    va_end(arguments)

void ns_explain(ns_fault *fault, const char *format, ...) { FORMAT_INTO(fault->text); }

void ns_warn(ns_listener listener, const char *format, ...) {
    char message[NS_MESSAGE];
    FORMAT_INTO(message);
    if (listener.warn) listener.warn(listener.context, message);
}

ns_word ns_word_of(const char *format, ...) {
    ns_word word;
    FORMAT_INTO(word.text);
    return word;
}

ns_word ns_place_word(int dimension, const double *x) {
    if (dimension == 1) return ns_word_of("x = %.6g", x[0]);
    if (dimension == 2) return ns_word_of("(x, y) = (%.6g, %.6g)", x[0], x[1]);
    return ns_word_of("(x, y, z) = (%.6g, %.6g, %.6g)", x[0], x[1], x[2]);
}
