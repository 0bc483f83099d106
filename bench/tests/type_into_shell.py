"""usage: type_into_shell.py SHELL KEYS. Types `tribench KEYS` at a terminal, and prints the arguments that result."""
import os
import pty
import select
import sys
import time
from pathlib import Path

# For each shell, the options that keep the user's settings out, and the line that turns completion on.
SHELLS: dict[str, tuple[list[str], str]] = {
    "bash": (["--norc"], "source <(tribench completion bash)"),
    "zsh": (["-f"], "bindkey -e; autoload compinit; compinit -u -D; source <(tribench completion zsh)"),
    "fish": (["--no-config"], "set fish_autosuggestion_enabled 0; tribench completion fish | source"),
}


def enter(terminal: int, line: str, done: str) -> None:
    """Types a line, and waits until the shell has run it, which the file `done` shows."""
    os.write(terminal, f"{line}; touch {done}\r".encode())
    deadline = time.monotonic() + 60
    while not Path(done).exists() and time.monotonic() < deadline:
        if select.select([terminal], [], [], 0.05)[0]:
            shown = os.read(terminal, 4096)
            sys.stderr.buffer.write(shown)
            # fish 4 waits for the terminal to say what it is.
            if b"\x1b[0c" in shown:
                os.write(terminal, b"\x1b[?1;0c")


def main(shell: str, keys: str) -> None:
    options, setup = SHELLS[shell]
    child, terminal = pty.fork()
    if child == 0:
        os.execvpe(shell, [shell, *options, "-i"], os.environ | {"HOME": os.getcwd(), "TERM": "vt100"})
    enter(terminal, setup, ".ready")
    # Control-A and Control-E go to the line's ends, so that it is printed and not run.
    enter(terminal, f"tribench {keys}\x01printf '%s\\n' \x05 >.words", ".typed")
    os.close(terminal)
    os.waitpid(child, 0)
    print(Path(".words").read_text().removeprefix("tribench\n"), end="")


if __name__ == "__main__":
    main(*sys.argv[1:])
