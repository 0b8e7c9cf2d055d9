"""Reading pictures back, as a page or a reader would."""

from lxml import etree

SVG = "{http://www.w3.org/2000/svg}"


def groups(svg, attribute):
    """The groups that carry `data-ATTRIBUTE`."""
    return etree.fromstring(svg).xpath(f"//*[@data-{attribute}]")


def numbers(svg, attribute):
    return [int(group.get(f"data-{attribute}")) for group in groups(svg, attribute)]


def texts(svg):
    """Every line of text. A group serves as well as a whole picture."""
    root = etree.fromstring(svg) if isinstance(svg, str) else svg
    return [element.text for element in root.iter(SVG + "text")]


def assert_no_overlap(shapes):
    for at, first in enumerate(shapes):
        for second in shapes[:at]:
            apart = first.at - second.at
            assert (
                abs(apart.real) >= (first.width + second.width) / 2 - 1
                or abs(apart.imag) >= (first.height + second.height) / 2 - 1
            ), f"{first.lines or first.tip} covers {second.lines or second.tip}"
