# Completion of tribench for fish. The program itself says what may come next.
function __tribench_complete
    set -l words (commandline -opc)
    set -l word (commandline -ct | string unescape)
    set -l program (string replace -r '^~' $HOME -- $words[1])
    set -e words[1]
    set -l lines ($program __complete $words "$word" 2>/dev/null)
    switch "$lines[1]"
        case file
            __fish_complete_path "$word"
        case directory
            __fish_complete_directories "$word"
    end
    set -e lines[1]
    string join \n -- $lines
end
complete -c tribench -f -a '(__tribench_complete)'
