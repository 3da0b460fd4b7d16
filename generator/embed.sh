#!/bin/sh
# Prints C source that holds the given files, for base/builtin.h.
set -eu
echo '#include "base/builtin.h"'
echo 'const BuiltinFile builtin_files[] = {'
for file in "$@"; do
    echo "{\"$file\", (const unsigned char[]){"
    od -An -v -tu1 "$file" | sed 's/[0-9][0-9]*/&,/g'
    echo '0}},'
done
echo '{0, 0}};'
