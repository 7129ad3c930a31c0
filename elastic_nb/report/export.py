"""From a notebook's blocks to the files of its report."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import vl_convert

from elastic_nb.present import blocks
from elastic_nb.present.blocks import Block
from elastic_nb.report.formats.document import assemble
from elastic_nb.report.formats.html import to_html
from elastic_nb.report.formats.pdf import to_pdf
from elastic_nb.report.formats.word import to_docx
from elastic_nb.report.jobs import Built, Style

_PNG_PPI = 225  # 300 on paper, where a chart's pixel is 1/96 inch and not 1/72


def export(content: Sequence[Block], style: Style) -> Built:
    document = assemble(content)
    files: dict[str, bytes] = {}
    warnings: list[str] = []
    with ThreadPoolExecutor() as pool:
        page = pool.submit(to_html, document) if "html" in style.formats else None
        pdf = pool.submit(to_pdf, document) if "pdf" in style.formats else None
        pngs = {
            name: vl_convert.svg_to_png(svg, ppi=_PNG_PPI) for name, svg in document.figures.items()
        }
        if "docx" in style.formats:
            files["report.docx"] = to_docx(document, pngs, style.reference_doc)
        if page:
            files["report.html"] = page.result()
        if pdf:
            files["report.pdf"], warnings = pdf.result()
    for block in content:
        match block:
            case blocks.Figure(name, _, svg):
                files[f"figures/{name}.svg"] = svg.encode()
                files[f"figures/{name}.png"] = pngs[name]
            case blocks.Table():
                files[f"tables/{block.name}.csv"] = block.csv.encode(blocks.CSV_ENCODING)
            case blocks.Attachment(file, text):
                files[file] = text.encode()
    return Built(files, warnings)
