# shellcheck shell=bash
# Completion of tribench for Bash. The program itself says what may come next.
_tribench() {
  # COMP_WORDS would keep quotes, and cut fifo:16 in three. So the line is split here, without running any of it.
  # Bash replaces only what follows an open quote, or else the last colon or equals sign: `kept` is what comes before.
  local words=() word="" begun="" quote="" kept="" quoted="" line=${COMP_LINE:0:COMP_POINT} paths i c
  for ((i = 0; i < ${#line}; ++i)); do
    c=${line:i:1}
    if [[ $c == "$quote" ]]; then
      quote=""
    elif [[ $c == \\ && (! $quote || ($quote == '"' && ${line:i+1:1} == [\"\\\$\`])) ]]; then
      word+=${line:++i:1} begun=yes
    elif [[ $quote ]]; then
      word+=$c
    elif [[ $c == [\"\'] ]]; then
      quote=$c quoted=$word begun=yes
    elif [[ $c == [[:space:]] ]]; then
      [[ ! $begun ]] || words+=("$word")
      word="" kept="" begun=""
    else
      word+=$c begun=yes
      [[ $c != [:=] ]] || kept=$word
    fi
  done
  words+=("$word")
  [[ ! $quote ]] || kept=$quoted
  COMPREPLY=()
  {
    read -r paths
    while IFS=$'\t' read -r line _; do COMPREPLY+=("${line#"$kept"}"); done
  } < <("${words[0]/#\~/$HOME}" __complete "${words[@]:1}" 2>/dev/null)
  local names=${#COMPREPLY[@]}
  if [[ $paths == file || $paths == directory ]]; then
    while IFS= read -r line; do COMPREPLY+=("$line"); done < <(compgen -A "$paths" -- "${2-}")
  fi
  if ((${#COMPREPLY[@]} > names)); then compopt -o filenames 2>/dev/null; fi
  if [[ ${#COMPREPLY[@]} == 1 && ${COMPREPLY[0]} == *[:=] ]]; then compopt -o nospace 2>/dev/null; fi
  return 0
}
complete -F _tribench tribench
