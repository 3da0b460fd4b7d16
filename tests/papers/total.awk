# Copies the preface and the tables' summaries, and adds a row of totals, which the terminal gets too.
# Fails if a row did. Columns count from the right, as a title may hold a bar.
BEGIN { FS = " *[|] *" }
{ print }
/^[|] Paper / {
    grades = NF - 4
    for (i = 1; i <= grades; i++) name[i] = $(i + 3)
}
FILENAME ~ /[.]summary$/ {
    for (i = 1; i <= grades; i++) total[i] += $(NF - 1 - grades + i)
}
END {
    printf "| **All** | |"
    for (i = 1; i <= grades; i++) {
        printf " **%d** |", total[i]
        printf "%5d  %s\n", total[i], name[i] > "/dev/stderr"
    }
    print ""
    exit total[grades] > 0
}
