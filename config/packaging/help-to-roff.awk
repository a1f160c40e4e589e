# Turns one command's --help into roff: flags become a tagged list, and other indented lines stay as they are.

function escaped(text) {
    gsub(/\\/, "\\e", text)
    gsub(/-/, "\\-", text)
    gsub(/'/, "\\(aq", text)
    return "\\&" text
}

function set_verbatim(wanted) {
    if (wanted && !verbatim) print ".RS 4\n.nf"
    if (!wanted && verbatim) print ".fi\n.RE"
    verbatim = wanted
}

!NF { set_verbatim(0); in_flags = 0; new_paragraph = 1; next }
/^Flags:$/ { in_flags = 1; next }

# "  -o [ --output ] FILE  help" or "  --name VALUE (=default)  help", where two spaces may shrink to one.
in_flags && /^  -/ {
    sub(/^  /, "")
    if (sub(/ \[ --/, ", --")) sub(/ \]/, "")
    match($0, /^(-., )?[^ ]+/)
    name = substr($0, 1, RLENGTH)
    rest = substr($0, RLENGTH + 1)
    value = ""
    if (match(rest, /^ [^ ]+( \(=[^)]*\))?/)) {
        value = substr(rest, 1, RLENGTH)
        rest = substr(rest, RLENGTH + 1)
    }
    print ".TP\n\\fB" escaped(name) "\\fI" escaped(value) "\\fR"
    $0 = rest
}
in_flags { sub(/^ +/, ""); sub(/ +$/, ""); if (NF) print escaped($0); next }

{
    if (new_paragraph) print ".PP"
    new_paragraph = 0
    set_verbatim(sub(/^  /, ""))
    print escaped($0)
}
END { set_verbatim(0) }
