"""A plain static host on the loopback address."""

import functools
import threading
from contextlib import contextmanager
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

SUB_PATH = "/classes/glm/"


class UnderSubPath(SimpleHTTPRequestHandler):
    def send_head(self):
        if not self.path.startswith(SUB_PATH):
            return self.send_error(404)
        return super().send_head()

    def translate_path(self, path):
        return super().translate_path("/" + path.removeprefix(SUB_PATH))

    def log_message(self, *_):
        pass


class QuietServer(ThreadingHTTPServer):
    request_queue_size = 64

    def handle_error(self, request, client_address):
        """A browser may hang up in the middle of a file."""


@contextmanager
def hosted(folder):
    """Serve a folder under a sub-path, and give its address."""
    with QuietServer(("127.0.0.1", 0), functools.partial(UnderSubPath, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}{SUB_PATH}"
        finally:
            server.shutdown()


def only_from(address, context, blocked):
    """Stop a browser context's requests to any other host before they leave, and list them."""
    ours = urlsplit(address).netloc

    def is_elsewhere(url):
        return url.startswith("http") and urlsplit(url).netloc != ours

    def stop(route):
        blocked.append(route.request.url)
        route.abort()

    context.route(is_elsewhere, stop)
