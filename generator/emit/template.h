/* Fills the files of templates/. A line that starts with @ is a Lua statement; elsewhere @{e} is
 * the value of the Lua expression e, indented as its line is. templates/splice.lua has the details.
 */
#pragma once

#include "space/program.h"

typedef struct {
    const char *name, *text;
} RenderedFile;
typedef LIST(RenderedFile) RenderedFiles;

RenderedFiles render_program(const Program *program);
