# shellcheck shell=bash
# Completes rdfcache from its own help, so that the two cannot disagree. All else is a file.

_rdfcache() {
    local word=${COMP_WORDS[COMP_CWORD]} subcommand=${COMP_WORDS[1]} choices=
    case $COMP_CWORD,$subcommand,${COMP_WORDS[COMP_CWORD - 1]},$word in
    1,*) choices="$("$1" --help | sed -n 's/^  \([a-z]*\) .*/\1/p') --help --version" ;;
    *,*,--backend,*) choices='file forest hashes memory mysql postgresql sparql sqlite trees' ;;
    *,*,*,-*)
        choices=$("$1" "$subcommand" --help 2>/dev/null |
            sed -n 's/^  .\{4\}\(--[a-z-]*\).*/\1/p')
        ;;
    2,sql,*) choices='install status uninstall' ;;
    2,simulate,*) choices='eviction prefetch refresh stream' ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _rdfcache rdfcache
