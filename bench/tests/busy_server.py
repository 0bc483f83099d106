"""usage: busy_server.py COMMAND... Serves this folder on loopback, as TRIBENCH_MIRROR, while the command runs."""
import http.server
import os
import subprocess
import sys
import threading


class RefuseFirstRequest(http.server.SimpleHTTPRequestHandler):
    asked: int = 0

    def do_GET(self) -> None:
        RefuseFirstRequest.asked += 1
        if RefuseFirstRequest.asked == 1:
            self.send_error(503)
        else:
            super().do_GET()


def main(command: list[str]) -> int:
    server = http.server.HTTPServer(("127.0.0.1", 0), RefuseFirstRequest)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    mirror = f"http://127.0.0.1:{server.server_port}/mirror"
    return subprocess.call(command, env=os.environ | {"TRIBENCH_MIRROR": mirror, "no_proxy": "127.0.0.1"})


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
