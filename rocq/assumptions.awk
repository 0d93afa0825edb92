# Reads Certificate.v, then what Rocq has printed for it. Fails unless `Print Assumptions` has answered for
# each theorem, and has named only the axioms of the standard real numbers and of machine integers and floats.

BEGIN {
    allowed["ClassicalDedekindReals.sig_forall_dec"]
    allowed["ClassicalDedekindReals.sig_not_dec"]
    allowed["Classical_Prop.classic"]
    allowed["FunctionalExtensionality.functional_extensionality_dep"]
}

FILENAME == ARGV[1] {
    if (/^Theorem /) { theorems[++count] = $2; in_statement = 1 }
    if (/^Proof/) in_statement = 0
    if (in_statement) statements = statements $0 "\n"
    if (/^Definition the_others /) others = $0
    if (/^Print Assumptions /) {
        questions++
        split($3 == "the_others." ? others : $3, names, /[ (),.]+/)
        for (i in names) asked[names[i]]
    }
    next
}

/^Axioms:$/ || /^Closed under the global context$/ { answers++; next }

# The type of an assumption follows its name, on indented lines.
/^[^ ]/ && !($1 in seen) {
    seen[$1]
    if ($1 in allowed) of_reals = of_reals "  " $1 "\n"
    else if ($1 ~ /^(PrimInt63|Uint63|Uint63Axioms|PrimFloat|FloatAxioms)\.[A-Za-z0-9_]+$/) of_machine++
    else {
        print "This assumption is not allowed: " $0
        failed = 1
    }
}

END {
    for (i = 1; i <= count; i++) if (!(theorems[i] in asked)) unasked = 1
    if (count == 0 || answers < questions || unasked) {
        print "Each theorem of Certificate.v needs its `Print Assumptions`."
        failed = 1
    }
    if (failed) exit 1
    printf "\n%s\n", statements
    printf "Rocq has checked this, from the axioms of the standard real numbers,\n%s", of_reals
    printf "and %d assumptions on machine integers and floats. Certificate.log lists them all.\n", of_machine
}
