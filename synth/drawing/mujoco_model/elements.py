"""Writes numbers and names into MuJoCo's XML."""

from __future__ import annotations

import re
from xml.etree.ElementTree import Comment, Element, SubElement

import numpy as np

_NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def add(parent: Element, tag: str, **attributes: object) -> Element:
    """An attribute is text, a number or several numbers."""
    return SubElement(parent, tag, {name: text_of(value) for name, value in attributes.items()})


def text_of(value: object) -> str:
    if isinstance(value, str):
        return _NOT_XML.sub("\ufffd", value)
    return " ".join(f"{number + 0.0:.15g}" for number in np.asarray(value, float).ravel())


def section(root: Element, tag: str) -> Element:
    found = root.find(tag)
    return add(root, tag) if found is None else found


def remark(parent: Element, text: str) -> None:
    """Never give it a user's words: a comment has no escapes."""
    parent.append(Comment(f" {text} "))


def xyz(point: complex, z: float = 0.0) -> tuple[float, float, float]:
    return point.real, point.imag, z
