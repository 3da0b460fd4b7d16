#include "io/fault.h"

#include <stdarg.h>
#include <stdio.h>

ns_status ns_blame(ns_fault *fault, ns_status status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fault->text, sizeof fault->text, format, arguments);
    va_end(arguments);
    return status;
}
