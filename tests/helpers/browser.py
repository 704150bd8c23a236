"""Drives headless Chromium through its DevTools pipe."""

import base64
import contextlib
import json
import os
import shutil
import subprocess
import time

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync"
    " --disable-component-update --remote-debugging-pipe --window-size=1400,950"
)


@contextlib.contextmanager
def chromium(profile):
    flags = [*FLAGS.split(), f"--user-data-dir={profile}"] + ["--no-sandbox"] * (os.geteuid() == 0)
    # Chromium reads commands from descriptor 3 and answers on 4.
    command = ["sh", "-c", 'exec "$0" "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', CHROMIUM, *flags, "about:blank"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            yield Page(process)
        finally:
            process.terminate()


class Page:
    def __init__(self, process):
        self.process, self.unread, self.count, self.session, self.errors = process, b"", 0, {}, []
        target = self.send("Target.createTarget", url="about:blank")
        self.session = self.send("Target.attachToTarget", flatten=True, **target)
        self.send("Runtime.enable")
        self.send("Log.enable")

    def send(self, method, **parameters):
        self.count += 1
        message = {"id": self.count, "method": method, "params": parameters, **self.session}
        self.process.stdin.write(json.dumps(message).encode() + b"\0")
        self.process.stdin.flush()
        while True:
            while b"\0" not in self.unread:
                self.unread += (data := self.process.stdout.read1())
                assert data, "Chromium has stopped"
            text, _, self.unread = self.unread.partition(b"\0")
            reply = json.loads(text)
            if reply.get("method") in ("Runtime.exceptionThrown", "Log.entryAdded"):
                self.errors.append(reply["params"])
            if reply.get("id") == self.count:
                return reply.get("result", {})

    def evaluate(self, script):
        return self.send("Runtime.evaluate", expression=script, returnByValue=True).get("result", {}).get("value")

    def wait_for(self, script):
        for _ in range(1200):
            if self.evaluate(script):
                return
            time.sleep(0.05)
        raise AssertionError(f"never true: {script}; errors: {self.errors}")

    def settle(self):
        self.wait_for("document.body.dataset.showing === location.hash.slice(1)")

    def open(self, path):
        self.send("Page.navigate", url=path.as_uri())
        self.wait_for(f"location.href === {json.dumps(path.as_uri())}")
        self.settle()

    def texts(self, selector):
        return self.evaluate(f"[...document.querySelectorAll({json.dumps(selector)})].map((e) => e.textContent)")

    def click(self, selector, text=""):
        """With the mouse, so that a hidden or covered element fails."""
        place = self.evaluate(f"""(() => {{
            const all = [...document.querySelectorAll({json.dumps(selector)})];
            const found = all.find((element) => element.textContent.startsWith({json.dumps(text)}));
            found.scrollIntoViewIfNeeded();
            const box = found.getClientRects()[0];
            return {{x: box.x + box.width / 2, y: box.y + box.height / 2}};
        }})()""")
        assert place, f"no {selector} starts with {text!r}"
        for type in ("mousePressed", "mouseReleased"):
            self.send("Input.dispatchMouseEvent", type=type, button="left", clickCount=1, **place)
        self.settle()

    def search(self, text):
        self.evaluate("document.getElementById('search').value = ''")
        self.click("#search")
        self.send("Input.insertText", text=text)
        self.click("#found a")

    def screenshot(self, path):
        path.write_bytes(base64.b64decode(self.send("Page.captureScreenshot")["data"]))
