# shellcheck shell=bash
# Completion of tribench for Bash. The program itself says what may come next.
_tribench() {
  local words word line=${COMP_LINE:0:COMP_POINT} paths
  # COMP_WORDS would cut fifo:16 in three. The mark keeps an empty last word.
  # shellcheck disable=SC2162
  read -a words <<<"${line}_"
  word=${words[${#words[@]} - 1]%_}
  words[${#words[@]} - 1]=$word
  # Bash replaces only what follows the last colon or equals sign.
  local kept=${word%"${word##*[:=]}"}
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
