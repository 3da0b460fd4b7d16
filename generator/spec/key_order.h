/* Lua visits a table's keys in an order that follows addresses and a random seed. Here `pairs` and
 * `next` follow the keys' values, or the order in which they were made. */
#pragma once

#include <lua.h>
#include <stddef.h>
#include <stdint.h>

/* What the state's allocator must put before each block. */
typedef union {
    uint64_t serial;
    max_align_t alignment;
} BlockHeader;

void key_order_open(lua_State *lua);
