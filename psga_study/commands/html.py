"""The committed notebooks as linked pages that need no network and no scripts, with code folded.

Whatever they link to comes along: a Markdown file as a page, and any other file as it is.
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

from psga_study.params import root
from psga_study.report.contents import every_notebook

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
FOLDED = """{% extends "classic/base.html.j2" %}
{% block input_group %}<details><summary>code</summary>{{ super() }}</details>{% endblock %}
"""
CODE_OR_FORMULA = re.compile(r"<(pre|code)\b.*?</\1>|\$\$(.+?)\$\$|\$(.+?)\$", re.DOTALL)
LINK = re.compile(r'\b(href|src)="([^":#]+)(?=["#])')  # a relative one, up to its anchor
HEADING = re.compile(r'<h\d id="([^"]+)">')


def main() -> None:
    folder = root() / "build" / "report"
    exporter = HTMLExporter(template_name="basic", raw_template=FOLDED)
    sources = every_notebook()
    for source in sources:  # the list grows by what each page links to
        target = folder / _place(source)
        target.parent.mkdir(parents=True, exist_ok=True)
        if source.suffix in (".ipynb", ".md"):
            target.write_text(_page(source, exporter, sources), encoding="utf-8")
        else:
            shutil.copyfile(source, target)
    print(f"Open {(folder / 'index.html').relative_to(root())}")


def _place(source: Path) -> Path:
    """Where a file of the project goes in the report, which has the notebooks at its top."""
    name = source.relative_to(root()).as_posix().removeprefix("notebooks/")
    return Path(re.sub(r"\.(ipynb|md)$", ".html", name.replace("00_index", "index")))


def _page(source: Path, exporter: HTMLExporter, sources: list[Path]) -> str:
    """A notebook or a Markdown file as a page. The files that it links to join `sources`."""

    def address(file: Path) -> str:
        return os.path.relpath(_place(file), _place(source).parent)

    def relink(link: re.Match[str]) -> str:
        file = Path(os.path.normpath(source.parent / unquote(link[2])))
        if not (file.is_file() and file.is_relative_to(root())):
            print(f"warning: {source.name} links to {link[2]}, which is no file of the project")
            return link[0]
        if file not in sources:
            sources.append(file)
        return f'{link[1]}="{address(file)}'

    if source.suffix == ".md":
        cell = nbformat.v4.new_markdown_cell(source.read_text(encoding="utf-8"))
        notebook = nbformat.v4.new_notebook(cells=[cell])
    else:
        notebook = nbformat.read(source, as_version=4)
    body = CODE_OR_FORMULA.sub(_mathml, exporter.from_notebook_node(notebook)[0])
    body = HEADING.sub(_with_anchor, LINK.sub(relink, body))
    heading = re.match(r"# (.*)", notebook.cells[0].source)
    return PAGE.format(
        title=escape(heading[1] if heading else source.stem),
        code=HtmlFormatter().get_style_defs(".highlight"),
        index=address(root() / "notebooks/00_index.ipynb"),
        body=body,
    )


def _with_anchor(heading: re.Match[str]) -> str:
    """Links name a heading as GitHub does, in lower case and without its punctuation."""
    anchor = re.sub(r"[^\w-]", "", unescape(unquote(heading[1])).lower())
    return heading[0] if anchor == heading[1] else f'<a id="{anchor}"></a>{heading[0]}'


def _mathml(match: re.Match[str]) -> str:
    """A formula as MathML, which browsers draw by themselves. Code stays as it is."""
    if match[1]:
        return match[0]
    return convert(unescape(match[2] or match[3]), display="block" if match[2] else "inline")
