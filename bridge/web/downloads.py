"""The hand-over files of `fieldbridge export`."""

import asyncio
import io
import zipfile
from collections.abc import Callable, Mapping
from urllib.parse import quote

from aiohttp import web

from bridge.core.errors import MistakeError
from bridge.web import queries

Export = Callable[[], Mapping[str, bytes]]
"""Makes files, by name. It can take seconds."""


class Downloads:
    def __init__(self, site: str, exports: Mapping[str, Export]) -> None:
        self._site, self._exports = site, exports
        self._turn = asyncio.Lock()

    async def download(self, request: web.Request) -> web.Response:
        kind = request.match_info["kind"]
        export = queries.named("export", kind, self._exports)
        async with self._turn:
            if request.transport is None:
                raise web.HTTPRequestTimeout(text="the viewer has left")
            try:
                name, body = await asyncio.to_thread(_packed, export, f"{self._site}-{kind}.zip")
            except MistakeError as error:
                raise web.HTTPConflict(text=str(error)) from None
        disposition = f"attachment; filename*=UTF-8''{quote(name, safe='')}"
        return web.Response(body=body, headers={"Content-Disposition": disposition})


def _packed(export: Export, archive_name: str) -> tuple[str, bytes]:
    files = export()
    if len(files) == 1:
        return next(iter(files.items()))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return archive_name, packed.getvalue()
