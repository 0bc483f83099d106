"""Drives a headless Chromium through its DevTools pipe, with nothing but Python's own library."""
import json
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

FLAGS = [
    "--headless", "--remote-debugging-pipe", "--no-first-run", "--disable-background-networking", "--disable-sync",
    "--disable-component-update", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND",
    # WebGL in software, so that no GPU is needed.
    "--use-angle=swiftshader", "--enable-unsafe-swiftshader",
]


class Browser:
    """One tab. `errors` and `requests` gather what its page logs as an error, and what it asks for."""

    def __init__(self) -> None:
        self.errors: list[str] = []
        self.requests: list[str] = []
        self._profile = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        flags = FLAGS + [f"--user-data-dir={self._profile.name}"] + (["--no-sandbox"] if os.geteuid() == 0 else [])
        # Chromium takes commands on descriptor 3, and answers on 4.
        self._process = subprocess.Popen(["sh", "-c", 'exec chromium "$@" 3<&0 4>&1 </dev/null >&2', "sh", *flags],
                                         stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        self._unread = b""
        self._sent = 0
        self._loaded = False
        self._session: dict[str, str] = {}
        target = self.call("Target.createTarget", url="about:blank")["targetId"]
        self._session = {"sessionId": self.call("Target.attachToTarget", targetId=target, flatten=True)["sessionId"]}
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")

    def close(self) -> None:
        # It ends when its pipe does.
        self._process.communicate(timeout=60)
        self._profile.cleanup()

    def call(self, method: str, **parameters: Any) -> Any:
        assert self._process.stdin
        self._sent += 1
        command = {"id": self._sent, "method": method, "params": parameters, **self._session}
        self._process.stdin.write(json.dumps(command).encode() + b"\0")
        self._process.stdin.flush()
        while (message := self._receive()).get("id") != self._sent:
            pass
        if "error" in message:
            raise RuntimeError(f"{method}: {message['error']}")
        return message["result"]

    def open(self, page: Path, width: int = 700, height: int = 500) -> None:
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=height, deviceScaleFactor=1, mobile=False)
        self._loaded = False
        self.errors.clear()
        self.requests.clear()
        address = page.resolve().as_uri()
        self.call("Page.navigate", url=address)
        while not self._loaded:
            self._receive()
        self.requests.remove(address)

    def value(self, expression: str) -> Any:
        answer = self.call("Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True)
        if "exceptionDetails" in answer:
            raise RuntimeError(f"{expression}: {answer['result'].get('description')}")
        return answer["result"].get("value")

    def texts(self, selector: str) -> list[str]:
        return list(self.value(f"[...document.querySelectorAll({json.dumps(selector)})].map(e => e.textContent)"))

    def is_visible(self, selector: str) -> bool:
        return bool(self.value(f"document.querySelector({json.dumps(selector)}).checkVisibility()"))

    def choose(self, selector: str, text: str) -> None:
        self.value(f"""{{
            const list = document.querySelector({json.dumps(selector)});
            [...list.options].find(option => option.text.includes({json.dumps(text)})).selected = true;
            for (const type of ['input', 'change']) list.dispatchEvent(new Event(type, {{bubbles: true}}));
        }}""")
        self._settle()

    def drag(self, selector: str, start: tuple[float, float], end: tuple[float, float]) -> None:
        """Moves the mouse with its button down. Places are shares of the element's width and height."""
        box = self._box(selector)
        for kind, (x, y) in (("mousePressed", start), ("mouseMoved", end), ("mouseReleased", end)):
            self.call("Input.dispatchMouseEvent", type=kind, x=box["x"] + x * box["width"],
                      y=box["y"] + y * box["height"], button="left", clickCount=1)
        self._settle()

    def tap(self, selector: str, place: tuple[float, float]) -> None:
        """Touches with a finger that slips by two pixels."""
        box = self._box(selector)
        x, y = box["x"] + place[0] * box["width"], box["y"] + place[1] * box["height"]
        for kind, points in (("touchStart", [{"x": x, "y": y}]), ("touchMove", [{"x": x + 2, "y": y}]),
                             ("touchEnd", [])):
            self.call("Input.dispatchTouchEvent", type=kind, touchPoints=points)
        self._settle()

    def _box(self, selector: str) -> Any:
        return self.value(f"""{{
            const element = document.querySelector({json.dumps(selector)});
            element.scrollIntoView({{block: 'center'}});
            element.getBoundingClientRect().toJSON();
        }}""")

    def _settle(self) -> None:
        self.value("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")

    def _receive(self) -> Any:
        assert self._process.stdout
        while b"\0" not in self._unread:
            more = os.read(self._process.stdout.fileno(), 1 << 20)
            if not more:
                raise RuntimeError("Chromium has ended")
            self._unread += more
        text, self._unread = self._unread.split(b"\0", 1)
        message = json.loads(text)
        event, details = message.get("method"), message.get("params", {})
        if event == "Page.loadEventFired":
            self._loaded = True
        elif event == "Network.requestWillBeSent" and not details["request"]["url"].startswith("data:"):
            self.requests.append(details["request"]["url"])
        elif event in ("Runtime.exceptionThrown", "Runtime.consoleAPICalled"):
            self.errors.append(json.dumps(details))
        elif event == "Log.entryAdded":
            # WebGL reports its errors as warnings.
            entry = details["entry"]
            if entry["level"] == "error" or "INVALID_" in entry["text"]:
                self.errors.append(entry["text"])
        return message
