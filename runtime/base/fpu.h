/* Subnormal numbers are slow, and sweeps make many of them as influences die away. */
#pragma once

#if defined(__SSE2__)
#include <xmmintrin.h>

typedef unsigned ns_fpu_mode;
enum { NS_FLUSH_BITS = 0x8040 };
static inline ns_fpu_mode ns_fpu_get(void) { return _mm_getcsr(); }
static inline void ns_fpu_restore(ns_fpu_mode mode) { _mm_setcsr(mode); }

#elif defined(__aarch64__)

typedef unsigned long ns_fpu_mode;
enum { NS_FLUSH_BITS = 1 << 24 };
static inline ns_fpu_mode ns_fpu_get(void) {
    ns_fpu_mode mode;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
}
static inline void ns_fpu_restore(ns_fpu_mode mode) {
    __asm__ volatile("msr fpcr, %0" ::"r"(mode));
}

#else

typedef int ns_fpu_mode;
enum { NS_FLUSH_BITS = 0 };
static inline ns_fpu_mode ns_fpu_get(void) { return 0; }
static inline void ns_fpu_restore(ns_fpu_mode mode) { (void)mode; }

#endif

/* Makes this thread flush them to zero, and returns the mode to restore. */
static inline ns_fpu_mode ns_fpu_flush(void) {
    ns_fpu_mode mode = ns_fpu_get();
    ns_fpu_restore(mode | NS_FLUSH_BITS);
    return mode;
}
