"""The report: the committed notebooks as linked HTML pages that need no network and no scripts.

Each cell's code is hidden until the reader clicks on it. Every file that a page links to is
included too. A Markdown file becomes a page, and any other file is copied.
"""

import os
import re
import shutil
from html import escape, unescape
from pathlib import Path
from urllib.parse import unquote

import nbformat
from latex2mathml.converter import convert
from nbconvert import HTMLExporter
from pygments.formatters import HtmlFormatter

from psga_study.commands.documents import every_notebook
from psga_study.files import root

PAGE = """<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>{title}</title>
<style>
body {{ font: 16px/1.55 system-ui, sans-serif; max-width: 72rem; margin: auto; padding: 1rem 2rem }}
p, li {{ max-width: 50rem }}
img {{ max-width: 100%; height: auto }}
pre {{ margin: 0; padding: .5rem .8rem; overflow-x: auto; font-size: 13px }}
table {{ border-collapse: collapse; font-size: 14px; display: block; overflow-x: auto }}
th, td {{ padding: .2rem .7rem; border-bottom: 1px solid #ddd; text-align: left }}
math[display=block] {{ margin: 1rem 0 }}
.cell, .output_area {{ margin: .8rem 0 }}
summary {{ color: #666; font-size: 13px; cursor: pointer }}
.prompt, .anchor-link {{ display: none }}
{code}
</style>
<nav><a href="{index}">psga: the verdict and the index</a></nav>
{body}
</html>
"""
# This nbconvert template hides each cell's code until the reader clicks on it.
FOLDED = """{% extends "classic/base.html.j2" %}
{% block input_group %}<details><summary>code</summary>{{ super() }}</details>{% endblock %}
"""
# This matches a piece of code, a $$block formula$$ or an $inline formula$. Matching code keeps a
# dollar sign inside it from being taken for the start of a formula.
CODE_OR_FORMULA = re.compile(
    r"<(?P<code>pre|code)\b.*?</(?P=code)>|\$\$(?P<block>.+?)\$\$|\$(?P<inline>.+?)\$", re.DOTALL
)
# This matches a relative link, up to any #anchor. Excluding ":" leaves out full URLs.
LINK = re.compile(r'\b(?P<attribute>href|src)="(?P<target>[^":#]+)(?=["#])')
HEADING = re.compile(r'<h\d id="(?P<id>[^"]+)">')
TITLE = re.compile(r"# (?P<title>.*)")


def main() -> None:
    """Write the report to build/report."""
    folder = root() / "build" / "report"
    exporter = HTMLExporter(template_name="basic", raw_template=FOLDED)
    waiting = set(every_notebook())
    done = set()
    while waiting:
        source = waiting.pop()
        done.add(source)
        target = folder / _place(source)
        target.parent.mkdir(parents=True, exist_ok=True)
        if source.suffix in (".ipynb", ".md"):
            page, linked = _page(source, exporter)
            target.write_text(page, encoding="utf-8")
            waiting |= linked - done
        else:
            shutil.copyfile(source, target)
    print("Open build/report/index.html")


def _place(source: Path) -> Path:
    """A file's path within the report. For example, notebooks/00_index.ipynb becomes index.html."""
    name = source.relative_to(root()).as_posix().removeprefix("notebooks/")
    name = name.replace("00_index", "index")
    return Path(re.sub(r"\.(ipynb|md)$", ".html", name))


def _address(file: Path, source: Path) -> str:
    """The relative link, within the report, from the page of `source` to a file."""
    return os.path.relpath(_place(file), _place(source).parent)


def _page(source: Path, exporter: HTMLExporter) -> tuple[str, set[Path]]:
    """A notebook or a Markdown file as a page, and the project's files that it links to."""
    notebook = _as_notebook(source)
    body, _ = exporter.from_notebook_node(notebook)
    body = CODE_OR_FORMULA.sub(_mathml, body)
    body = HEADING.sub(_with_anchor, body)
    body, linked = _relinked(body, source)
    heading = TITLE.match(notebook.cells[0].source)
    page = PAGE.format(
        title=escape(heading["title"] if heading else source.stem),
        code=HtmlFormatter().get_style_defs(".highlight"),
        index=_address(root() / "notebooks/00_index.ipynb", source),
        body=body,
    )
    return page, linked


def _as_notebook(source: Path) -> nbformat.NotebookNode:
    if source.suffix == ".ipynb":
        return nbformat.read(source, as_version=4)
    cell = nbformat.v4.new_markdown_cell(source.read_text(encoding="utf-8"))
    return nbformat.v4.new_notebook(cells=[cell])


def _relinked(body: str, source: Path) -> tuple[str, set[Path]]:
    """A page's body with its links pointing into the report, and the files that they lead to."""
    linked = set()

    def relink(link: re.Match[str]) -> str:
        target = link["target"]
        file = Path(os.path.normpath(source.parent / unquote(target)))
        if not (file.is_file() and file.is_relative_to(root())):
            print(f"warning: {source.name} links to {target}, which is no file of the project")
            return link.group()
        linked.add(file)
        # The match stops before the anchor or the closing quote, so neither is written here.
        return f'{link["attribute"]}="{_address(file, source)}'

    return LINK.sub(relink, body), linked


def _with_anchor(heading: re.Match[str]) -> str:
    """A heading's opening tag, preceded by the anchor that GitHub would give the heading.

    GitHub's anchor is in lower case and has no punctuation but "-" and "_". If the heading already
    has that id, no anchor is added.
    """
    words = unescape(unquote(heading["id"]))
    anchor = re.sub(r"[^\w-]", "", words.lower())
    if anchor == heading["id"]:
        return heading.group()
    return f'<a id="{anchor}"></a>{heading.group()}'


def _mathml(match: re.Match[str]) -> str:
    """A formula as MathML, which browsers draw by themselves. Code stays as it is."""
    if match["block"]:
        return convert(unescape(match["block"]), display="block")
    if match["inline"]:
        return convert(unescape(match["inline"]), display="inline")
    return match.group()
