/* Every member of ns_progress, with its number of doubles. A checkpoint stores each under its name;
 * one that a file lacks keeps the value that it has at a start. So members may come and go, but one
 * whose meaning changes needs a new name. */
#pragma once

#define NS_PROGRESS_MEMBERS(X)                                                                     \
    X(t, 1)                                                                                        \
    X(steps, 1)                                                                                    \
    X(rejected, 1)                                                                                 \
    X(last_dt, 1)                                                                                  \
    X(last_t, 1)                                                                                   \
    X(anchor, 1)                                                                                   \
    X(equal_steps, 1)                                                                              \
    X(next_dt, 1)                                                                                  \
    X(last_error, 1)                                                                               \
    X(travelled, 1)                                                                                \
    X(excess, 1)                                                                                   \
    X(crawling_steps, 1)                                                                           \
    X(watched_size, 1)                                                                             \
    X(trusted_norm, 1)                                                                             \
    X(doubts, 1)                                                                                   \
    X(steady, 1)                                                                                   \
    X(margins.height, NS_MAX_FIELDS)                                                               \
    X(margins.spread, NS_MAX_FIELDS)
