"""Charts and authors' figures as the contents of image files."""

import io
import re
import warnings
from collections.abc import Sequence

from dsgecli.report.charts import Chart, Sketch

_DPI = 150


def render(charts: Sequence[Chart | Sketch], image_format: str, salt: str = "", dpi: float = _DPI) -> bytes:
    """A page a chart in a PDF; else one above another. `salt` keeps the ids of one page's SVGs apart."""
    from dsgecli.report.figures import document, images

    if image_format == "svg":
        parts = [next(images([chart], "svg", f"{salt} {at}", dpi)) for at, chart in enumerate(charts)]
        return _stacked_vectors(parts) if parts[1:] else parts[0]
    if image_format == "pdf":
        return document(charts)
    parts = list(images(charts, image_format, salt, dpi))
    return _stacked_pixels(parts) if parts[1:] else parts[0]


def _stacked_vectors(images: Sequence[bytes]) -> bytes:
    parts, top, width = [], 0.0, 0.0
    for image in images:
        svg = re.sub(r'<g id="[\w.]+"', "<g", (text := image.decode())[text.index("<svg") :])
        own_width, height = map(float, re.findall(r'"([\d.]+)pt"', svg)[:2])
        parts.append(svg.replace('pt"', '"', 2).replace("<svg", f'<svg y="{top:g}"', 1))
        top, width = top + height, max(width, own_width)
    size = f'width="{width:g}pt" height="{top:g}pt" viewBox="0 0 {width:g} {top:g}"'
    opening = f'<?xml version="1.0" encoding="utf-8"?>\n<svg xmlns="http://www.w3.org/2000/svg" {size}>\n'
    return "".join([opening, *parts, "</svg>\n"]).encode()


def _stacked_pixels(images: Sequence[bytes]) -> bytes:
    from PIL import Image

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        pieces = [Image.open(io.BytesIO(image)) for image in images]
    whole, top = Image.new("RGB", (max(each.width for each in pieces), sum(each.height for each in pieces)), "white"), 0
    for piece in pieces:
        whole.paste(piece, (0, top))
        top += piece.height
    whole.save(stream := io.BytesIO(), "png")
    return stream.getvalue()
