"""The text in a figure."""

from xml.etree import ElementTree

from matplotlib.text import Text

from pfds.plots import Kind

ALWAYS = [
    kind for kind in Kind if kind not in (Kind.SCREE, Kind.STABILITY, Kind.SOURCES, Kind.MOVEMENT)
]


def texts(svg):
    return [node.text for node in ElementTree.fromstring(svg).iterfind(".//{*}text")]


def words(figure):
    return " ".join(text.get_text() for text in figure.findobj(Text)).replace("\xa0", " ")
