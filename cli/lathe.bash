# Bash completion for lathe. The options come from `lathe --help`, which names each one's arguments.

_lathe() {
    local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} before='' help wanted words
    ((COMP_CWORD < 3)) || before=${COMP_WORDS[COMP_CWORD - 2]}
    help=$("${1/#\~\//$HOME/}" --help 2>/dev/null | sed -n 's/^  \(-.*[^ ]\)   *[^ ].*/\1/p')

    # What the option before this word, or the one before that, takes here.
    wanted=$(awk -v previous="$previous" -v before="$before" '{
        names = 0
        for (i = 1; i <= NF; i++) if ($i ~ /^-/) { sub(/,$/, "", $i); names = i }
        for (i = 1; i <= names; i++) {
            if (($i == previous || $i == "-" previous) && NF > names) print $(names + 1)
            if (($i == before || $i == "-" before) && NF > names + 1) print $(names + 2)
        }
    }' <<<"$help")

    COMPREPLY=()
    case $wanted in
    FOLDER*) mapfile -t COMPREPLY < <(compgen -d -- "$word") ;;
    FILE) mapfile -t COMPREPLY < <(compgen -f -- "$word") ;;
    VERSION)
        [[ $previous == *-xslt-version ]] && words='1.0 3.0' || words='1.0 3.1'
        mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
        ;;
    '')
        if [[ $word == -* ]]; then
            mapfile -t COMPREPLY < <(compgen -W "$(grep -o -e '--[a-z-]*' <<<"$help")" -- "$word")
        else
            mapfile -t COMPREPLY < <(compgen -f -- "$word")
        fi
        ;;
    esac
}

complete -o filenames -F _lathe lathe
