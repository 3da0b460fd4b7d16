/* Turns problems into folders that build. */
#pragma once

#include "emit/template.h"

/* The files of one solver: sources, header and Makefile, and with no text those that make builds.
 */
RenderedFiles project_render(const Problem *problem);

/* Stops unless the folder is missing, empty, or one that gen wrote. */
void folder_check(Arena *arena, const char *folder);
/* Makes the folder hold these files, whose names may have subfolders. Files that have not changed
 * keep their times, and those that an earlier run wrote but this one does not are removed; one that
 * the user has edited is set aside instead. Any other gen then waits for the folder until this
 * process ends or becomes the solver. */
void folder_write(Arena *arena, const char *path, RenderedFiles files);
/* Leaves a link to the runtime in the folder, unless its Makefile finds it without. */
void folder_link_runtime(Arena *arena, const char *folder, const char *prefix);
