"""Sphinx's settings. The source folder is the project's root, so that the notebooks are in it."""

import re

from docutils import nodes

import ousym

project = "ousym"
release = ousym.__version__
root_doc = "docs/index"
include_patterns = ["docs/**", "notebooks/*.ipynb"]
exclude_patterns = [".*", "build"]
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"

autodoc_default_options = {
    "members": True,
    "inherited-members": "list, tuple, Mapping, Sequence, BaseException, ImportError",
    "special-members": "__call__",
}
autodoc_typehints = "none"
napoleon_use_param = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = "ousym"
html_show_copyright = False
html_copy_source = False

#: The classes that users construct. The others are what calls return.
CONSTRUCTED = ("OUOperator", "SDE", "MasterEquation", "OrderedRoot")

#: A subscript of a single letter, or a power, as in c_jk, φ_(n+1) and y^n.
SCRIPT = re.compile(r"((?:(?<=\b[^\W\d_])_|\^)(?:\([^()]*\)|[a-z0-9]{1,2}(?![A-Za-z0-9_])))")


def keep_colons(app, what, name, obj, options, lines):
    """Start a property with an empty comment, or napoleon takes text before a colon for a type."""
    if what in ("property", "attribute"):
        lines[:0] = ["..", ""]


def hide_private_paths(app, doctree):
    """Show a result's class without its module or constructor, neither of which is public."""
    for signature in doctree.findall(lambda node: node.tagname == "desc_signature"):
        name = signature.get("fullname")
        if name in CONSTRUCTED or signature.parent["objtype"] not in ("class", "exception"):
            continue
        for part in list(signature):
            if part.tagname == "desc_addname" and name in ousym.__all__:
                part[:] = [nodes.Text("ousym.")]
            elif part.tagname in ("desc_addname", "desc_parameterlist"):
                signature.remove(part)


def link_short_names(app, doctree):
    """Let a docstring in any module link to ``OUOperator.expand`` with no path before it."""
    for link in doctree.findall(lambda node: node.tagname == "pending_xref"):
        if link.get("refdomain") == "py":
            link["refspecific"] = True


def typeset_scripts(app, doctree):
    """Set the subscripts and powers of docstrings, which are plain text for the sake of help()."""
    if not app.env.docname.startswith("docs/reference/"):
        return
    for text in list(doctree.findall(nodes.Text)):
        if text.parent.tagname in ("paragraph", "inline"):
            text.parent.replace(text, list(with_scripts(text)))


def with_scripts(text):
    for place, piece in enumerate(SCRIPT.split(text)):
        if place % 2 == 0:
            yield nodes.Text(piece)
        else:
            kind = nodes.subscript if piece[0] == "_" else nodes.superscript
            yield kind("", "", *with_scripts(piece[1:].strip("()")))


def trim_examples(app, doctree):
    """Drop the blank line that doctest needs at the end of a fenced example."""
    for block in doctree.findall(nodes.literal_block):
        block.rawsource = block.astext().rstrip("\n")
        block[:] = [nodes.Text(block.rawsource)]


def setup(app):
    app.connect("autodoc-process-docstring", keep_colons, priority=400)
    app.connect("doctree-read", hide_private_paths)
    app.connect("doctree-read", link_short_names)
    app.connect("doctree-read", typeset_scripts)
    app.connect("doctree-read", trim_examples)
