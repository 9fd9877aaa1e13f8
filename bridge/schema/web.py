"""The `web` section of the site file."""

from bridge.schema.strict import Section


class WebSettings(Section):
    listen: str = "127.0.0.1:8080"
