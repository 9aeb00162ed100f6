"""The committed notebooks as linked pages that need no network and no scripts, with code folded."""

import re
from html import escape, unescape

import nbformat
from latex2mathml.converter import convert
from nbconvert import HTMLExporter
from pygments.formatters import HtmlFormatter

from psga_study.commands.refresh import every_notebook
from psga_study.params import root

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
<nav><a href="{up}index.html">psga: the verdict and the index</a></nav>
{body}
</html>
"""
FOLDED = """{% extends "classic/base.html.j2" %}
{% block input_group %}<details><summary>code</summary>{{ super() }}</details>{% endblock %}
"""
CODE_OR_FORMULA = re.compile(r"<(pre|code)\b.*?</\1>|\$\$(.+?)\$\$|\$(.+?)\$", re.DOTALL)


def main() -> None:
    folder = root() / "build" / "report"
    folder.mkdir(parents=True, exist_ok=True)
    exporter = HTMLExporter(template_name="basic", raw_template=FOLDED)
    code = HtmlFormatter().get_style_defs(".highlight")
    for path in every_notebook():
        notebook = nbformat.read(path, as_version=4)
        body = CODE_OR_FORMULA.sub(_mathml, exporter.from_notebook_node(notebook)[0])
        body = re.sub(r'href="([\w./]+)\.ipynb"', lambda link: f'href="{_page(link[1])}"', body)
        title = escape(notebook.cells[0].source.splitlines()[0].lstrip("# "))
        name = path.relative_to(root() / "notebooks").with_suffix("")
        page = PAGE.format(title=title, code=code, body=body, up="../" * (len(name.parts) - 1))
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / _page(name.as_posix())).write_text(page, encoding="utf-8")
    print(f"Open {(folder / 'index.html').relative_to(root())}")


def _page(notebook: str) -> str:
    return notebook.replace("00_index", "index") + ".html"


def _mathml(match: re.Match[str]) -> str:
    """A formula as MathML, which browsers draw by themselves. Code stays as it is."""
    if match[1]:
        return match[0]
    return convert(unescape(match[2] or match[3]), display="block" if match[2] else "inline")
