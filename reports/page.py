"""A document as one self-contained HTML page."""

import base64
import html
from pathlib import Path
from xml.etree import ElementTree

from jinja2 import Environment, StrictUndefined
from latex2mathml.converter import convert_to_element
from markupsafe import Markup
from matplotlib.figure import Figure

from reports import figures
from reports.document import Document


def _mathml(latex: str) -> Markup:
    """Serialized here, with escaping and without links, since a stored run may come from anyone."""
    tree = convert_to_element(latex)
    for element in tree.iter():
        element.text = element.text and html.unescape(element.text)
        element.attrib = {name: value for name, value in element.attrib.items() if name not in ("href", "style")}
    return Markup(ElementTree.tostring(tree, encoding="unicode"))


def _inline(figure: Figure) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(figures.encoded(figure, "svg")).decode()


def page(document: Document) -> str:
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {"mathml": _mathml, "inline": _inline, "kind": lambda block: type(block).__name__}
    template = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(document=document)
