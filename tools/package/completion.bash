# Bash completion for httape. Commands, options and names come from the program's own help.

_httape_words() {
    local program=$1 current=$2 previous=$3 help value
    if ((COMP_CWORD == 1)) || [[ ${COMP_WORDS[1]} == help ]]; then
        "$program" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p'
        echo --help --version
        return
    fi
    help=$("$program" "${COMP_WORDS[1]}" --help)
    if [[ $current == -* ]]; then
        sed -n 's/^  \(-., \)\{0,1\}\(--[a-z-]*\).*/\2/p' <<<"$help"
    elif [[ $previous =~ ^--?[a-z-]+$ ]]; then
        value=$(sed -En "s/^  (-., )?$previous(, --[a-z-]+)? ([^ ]+)  .*/\3/p" <<<"$help")
        if [[ $value == *'|'* ]]; then
            echo "${value//|/ }"
        elif [[ $value ]]; then
            sed -n "s/^  $value  *//p" <<<"$help"
        fi
    fi
}

_httape() {
    local words
    words=$(_httape_words "${1/#\~/$HOME}" "$2" "$3" 2>/dev/null)
    # shellcheck disable=SC2207 # the bash of macOS has no mapfile
    COMPREPLY=($(compgen -W "$words" -- "$2"))
}

complete -o default -F _httape httape
