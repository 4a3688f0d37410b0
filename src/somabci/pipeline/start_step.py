"""`python -I -S start_step.py LOG OUTPUT… -- STAMP STEP ARGUMENT…`: how a rule starts its step.

It hands the step to the run's step server, or else becomes `run_step` itself. Every job pays for
what this file imports, so it imports only what is built into Python.
"""

import _socket  # `socket` would double the time that this program takes
import posix
import sys

SERVER_VARIABLE = "SOMABCI_STEP_SERVER"
STARTED = b"started\n"  # the server's first answer; the exit status follows
STOPPED = "the run was stopped. The same command resumes it."
_EXPLAINED_FAILURE = 3  # as in common/errors.py


def ask_server(address: bytes, words: list[str]) -> bytes:
    connection, answer = _socket.socket(_socket.AF_UNIX), b""
    try:
        connection.connect(address)
        request = "\0".join(words).encode(sys.getfilesystemencoding(), "surrogateescape")
        connection.sendall(len(request).to_bytes(8) + request)
        while part := connection.recv(64):
            answer += part
    except OSError:
        pass  # the answer so far says whether the step has started
    return answer


def main(words: list[str]) -> int:
    address = posix.environ.get(SERVER_VARIABLE.encode())
    answer = ask_server(address, words) if address else b""
    if not answer.startswith(STARTED):
        python = sys.executable
        posix.execv(python, [python, "-P", "-m", "somabci.pipeline.run_step", *words])
    if status := answer.removeprefix(STARTED):
        return int(status)
    return fail(
        words[0],
        f"{words[1]}: its job was killed. The usual cause is a lack of memory. "
        "Run again with fewer jobs at a time, such as --cores 1.",
    )


def fail(log: str, message: str) -> int:
    with open(log, "w", encoding="utf-8") as stream:  # noqa: PTH123
        stream.write(f"Error: {message}\n")
    return _EXPLAINED_FAILURE


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(fail(sys.argv[1], STOPPED))
