#compdef tribench
# Completion of tribench for Zsh. The program itself says what may come next.
_tribench() {
  local -a lines whole unfinished
  local line name
  lines=("${(@f)$(${(Q)~words[1]} __complete "${(@Q)words[2,CURRENT-1]}" "${(Q)PREFIX}" 2>/dev/null)}")
  for line in "${(@)lines[2,-1]}"; do
    name=${line%%$'\t'*}
    line=${name//:/\\:}:${line#*$'\t'}
    if [[ $name == *[:=] ]]; then unfinished+=("${line%:}"); else whole+=("${line%:}"); fi
  done
  _describe tribench whole -- unfinished -S ''
  compset -P '--*='
  case $lines[1] in
    file) _files ;;
    directory) _files -/ ;;
  esac
  ((compstate[nmatches]))
}

# Zsh either loads this file as the function itself, or sources it.
if [[ $funcstack[1] == _tribench ]]; then _tribench "$@"; else compdef _tribench tribench; fi
