"""Debian's Firefox, which Playwright cannot drive, through its own Marionette protocol."""

import json
import socket

from tests.support.processes import Process, free_port, until


class Firefox(Process):
    def __init__(self, path, folder):
        port = free_port()
        # It can look up no name, and so reaches nothing but loopback.
        settings = {"marionette.port": port, "network.dns.disabled": True}
        lines = (f'user_pref("{name}", {json.dumps(value)});' for name, value in settings.items())
        (folder / "user.js").write_text("\n".join(lines))
        flags = ["--headless", "--marionette", "--no-remote", "--profile", folder]
        super().__init__([path, *flags], folder / "firefox.log", env={"HOME": str(folder)})
        try:
            with until(lambda: socket.create_connection(("127.0.0.1", port))) as connection:
                self.stream = connection.makefile("rwb")
            self._read()
            self.ask("NewSession", timeouts={"implicit": 60_000})
        except BaseException:
            self.stop()
            raise

    def _read(self):
        size = b"".join(iter(lambda: self.stream.read(1) or b":", b":"))
        return json.loads(self.stream.read(int(size)))

    def ask(self, command, **parameters):
        message = json.dumps([0, 1, f"WebDriver:{command}", parameters]).encode()
        self.stream.write(b"%d:%b" % (len(message), message))
        self.stream.flush()
        *_, error, answer = self._read()
        assert error is None, error
        return answer

    def on(self, xpath, command="ElementClick", **parameters):
        """Wait for an element, and do something with it."""
        (element,) = self.ask("FindElement", using="xpath", value=xpath)["value"].values()
        return self.ask(command, id=element, **parameters)

    def stop(self):
        if hasattr(self, "stream"):
            self.stream.close()
        super().stop()
