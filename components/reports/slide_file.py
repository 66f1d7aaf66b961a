"""The meeting view's slides as PowerPoint, with charts that can be edited there."""

import io
import math
from typing import Any

import xlsxwriter
from pptx import Presentation
from pptx.chart.data import CategoryChartData
from pptx.dml.color import RGBColor
from pptx.enum.chart import XL_CHART_TYPE, XL_LEGEND_POSITION, XL_MARKER_STYLE, XL_TICK_LABEL_POSITION, XL_TICK_MARK
from pptx.enum.dml import MSO_LINE
from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Inches, Pt

from core.base import InputError, version

from ..format import look
from ..format.escaping import printable
from ..format.plots import Plot
from . import annual, pdf, pictures, story
from .blocks import column_heading, written
from .findings import ReportFinding
from .subject import Subject

# In inches.
WIDTH = 13.333
HEIGHT = 7.5
MARGIN = 0.6
TOP = 1.65
BOTTOM = 6.35
FOOTER = 7.1
GAP = 0.2
TITLE_ONLY = 5  # among the default template's layouts
INK = "#1c2430"
ACCENT = "#0b6775"
TINT = "#e9f2f3"
KINDS = {
    "bars": XL_CHART_TYPE.BAR_CLUSTERED,
    "columns": XL_CHART_TYPE.COLUMN_CLUSTERED,
    "lines": XL_CHART_TYPE.LINE_MARKERS,
}
Box = tuple[float, float, float, float]  # left, top, width and height


def _rgb(colour: str) -> Any:
    return RGBColor.from_string(colour[1:])  # type: ignore[no-untyped-call]


def _write(frame: Any, *lines: tuple[str, int, str]) -> None:
    """Write lines into a frame, each given as its text, size and color. Large ones are bold."""
    frame.word_wrap, frame.vertical_anchor = True, MSO_ANCHOR.MIDDLE
    for n, (text, size, colour) in enumerate(lines):
        paragraph = frame.add_paragraph() if n else frame.paragraphs[0]
        paragraph.alignment, run = PP_ALIGN.LEFT, paragraph.add_run()
        run.text = printable(text)
        run.font.size = Pt(size)
        run.font.bold = size >= 26
        run.font.color.rgb = _rgb(colour)


def _describe(shape: Any, finding: ReportFinding) -> None:
    rows = [] if finding.table is None else written(finding.table.head(12), {})
    values = "; ".join(f"{label}: {', '.join(filter(None, cells))}" for label, *cells in rows)
    shape._element.xpath(".//p:cNvPr")[0].set("descr", printable(f"{finding.title}. {values}"))


def _figures(slide: Any, figures: tuple[tuple[str, str, str], ...], box: Box) -> None:
    """Draw large figures two to a row. An odd first one goes across both columns."""
    left, top, width, height = box
    odd = len(figures) % 2
    rows = [figures[:1]] if odd else []
    rows += [figures[n : n + 2] for n in range(odd, len(figures), 2)]
    tall = (height + GAP) / len(rows)
    for down, row in enumerate(rows):
        wide = (width + GAP) / len(row)
        for across, (value, span, meaning) in enumerate(row):
            tile = slide.shapes.add_shape(
                MSO_SHAPE.RECTANGLE, *map(Inches, (left + across * wide, top + down * tall, wide - GAP, tall - GAP))
            )
            tile.fill.solid()
            tile.fill.fore_color.rgb = _rgb(TINT)
            tile.shadow.inherit = False
            tile.text_frame.margin_left = Inches(0.3)
            tile.line.fill.background()
            if wide > 8 and tall > 2:
                size = 72
            elif wide > 5:
                size = 44
            else:
                size = 36
            range_line = [(f"({span})", 24, INK)] if span else []
            _write(tile.text_frame, (value, size, ACCENT), *range_line, (meaning, 24, INK))


def _workbook(labels: list[str], series: dict[str, list[float | None]]) -> bytes:
    """The workbook behind a chart.

    It is laid out like python-pptx's own, which would take a name such as "=A1" for a formula.
    """
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}) as book:
        sheet = book.add_worksheet()
        for row, label in enumerate(labels, 1):
            sheet.write_string(row, 0, label)
        for column, (name, values) in enumerate(series.items(), 1):
            sheet.write_column(0, column, [name, *values])
    return file.getvalue()


def _whiskers(series: Any, plot: Plot) -> None:
    middle = plot.rows[plot.series[0]]
    sides = {"plus": plot.rows["high"] - middle, "minus": middle - plot.rows["low"]}
    lengths = "".join(
        f'<c:{side}><c:numLit><c:formatCode>General</c:formatCode><c:ptCount val="{len(middle)}"/>'
        + "".join(f'<c:pt idx="{n}"><c:v>{length:.6g}</c:v></c:pt>' for n, length in enumerate(values.fillna(0)))
        + f"</c:numLit></c:{side}>"
        for side, values in sides.items()
    )
    direction = '<c:errDir val="y"/>' if plot.kind == "lines" else ""
    kind = '<c:errBarType val="both"/><c:errValType val="cust"/><c:noEndCap val="0"/>'
    series._element.xpath("c:cat")[0].addprevious(
        parse_xml(f"<c:errBars {nsdecls('c')}>{direction}{kind}{lengths}</c:errBars>")
    )


def _dress(series: Any, plot: Plot, is_first: bool) -> None:
    colour = _rgb(plot.colour if is_first else look.ASSUMED)
    if plot.kind == "lines":
        line = series.format.line
        marker = series.marker
        series.smooth = False
        line.color.rgb = colour
        line.width = Pt(4 if is_first else 3)
        line.dash_style = None if is_first else MSO_LINE.DASH
        marker.style = XL_MARKER_STYLE.CIRCLE if is_first and len(plot.rows) <= 20 else XL_MARKER_STYLE.NONE
        marker.size = 9
        fill = marker.format.fill
    else:
        fill, series.invert_if_negative = series.format.fill, False
    fill.solid()
    fill.fore_color.rgb = colour
    if is_first and plot.has_range:
        _whiskers(series, plot)


def _chart(slide: Any, plot: Plot, box: Box) -> Any:
    # A bar's figure is written with its name, where no whisker runs through it.
    texts = [f":  {text}" for text in plot.texts] or [""] * len(plot.rows)
    labels = [printable(look.shortened(label, 32)) + text for label, text in zip(plot.labels, texts, strict=True)]
    values = {
        name: [None if math.isnan(value) else round(value, 4) for value in plot.rows[name]] for name in plot.series
    }
    data: Any = CategoryChartData(number_format="0%" if plot.is_percent else "#,##0")  # type: ignore[no-untyped-call]
    data.categories = labels
    for name, numbers in values.items():
        data.add_series(name, numbers)
    frame = slide.shapes.add_chart(KINDS[plot.kind], *map(Inches, box), data)
    chart = frame.chart
    names = frame.chart.category_axis
    scale = frame.chart.value_axis
    chart.part.chart_workbook.update_from_xlsx_blob(_workbook(labels, values))
    chart.font.size = Pt(20)
    chart.font.color.rgb = _rgb(INK)
    chart.has_title = False
    chart.has_legend = len(values) > 1
    if chart.has_legend:
        chart.legend.position, chart.legend.include_in_layout = XL_LEGEND_POSITION.TOP, False
    for n, series in enumerate(chart.series):
        _dress(series, plot, not n)
    names.reverse_order = plot.kind == "bars"
    names.major_tick_mark = XL_TICK_MARK.NONE
    scale.minimum_scale = 0
    scale.major_gridlines.format.line.color.rgb = _rgb("#dde2e6")
    scale.format.line.fill.background()
    scale.major_unit, scale.maximum_scale = plot.ticks[1], plot.ticks[-1]
    scale.tick_labels.number_format, scale.tick_labels.number_format_is_linked = data.number_format, False
    names.tick_labels.font.size = Pt(18)
    names._element.xpath("c:txPr/a:bodyPr")[0].set("rot", "0")
    if plot.kind == "bars":
        scale.tick_label_position = XL_TICK_LABEL_POSITION.HIGH
    _write(scale.axis_title.text_frame, (plot.unit, 18, INK))
    if plot.kind != "lines":
        chart.plots[0].gap_width, chart.plots[0].vary_by_categories = 45, False
    step = 1 if plot.kind == "bars" else plot.named_labels(int(box[2] / 1.4)).step
    names._element.xpath("c:noMultiLvlLbl")[0].addprevious(parse_xml(f'<c:tickLblSkip {nsdecls("c")} val="{step}"/>'))
    if plot.joins_gaps:
        chart._chartSpace.xpath(".//c:dispBlanksAs")[0].set("val", "span")
    return frame


def _slide(slide: Any, finding: ReportFinding, subject: Subject) -> None:
    title, width = slide.shapes.title, WIDTH - 2 * MARGIN
    title.left, title.top, title.width, title.height = map(Inches, (MARGIN, 0.3, width, TOP - 0.4))
    if len(finding.title) < 84:
        size = 32
    elif len(finding.title) < 130:
        size = 26
    else:
        size = 20
    _write(title.text_frame, (look.unbroken(finding.title), size, INK))
    beside = 4.6 if finding.figures and finding.plot else 0
    if finding.figures:
        _figures(slide, finding.figures, (MARGIN, TOP, beside - GAP if beside else width, BOTTOM - TOP))
    if finding.plot:
        _describe(_chart(slide, finding.plot, (MARGIN + beside, TOP, width - beside, BOTTOM - TOP)), finding)
    if finding.sites is not None:
        drawn = pictures.site_map(
            finding.sites.assign(pattern="unknown"),
            subject.project.area,
            subject.backdrop,
            (width / 1.6, (BOTTOM - TOP) / 1.6),
            12,
        )
        _describe(
            slide.shapes.add_picture(io.BytesIO(pdf.as_png(drawn)), Inches(MARGIN), Inches(TOP), Inches(width)), finding
        )
    if finding.text:
        box = slide.shapes.add_textbox(*map(Inches, (MARGIN, BOTTOM + 0.05, width, FOOTER - BOTTOM - 0.05)))
        _write(box.text_frame, (finding.text, 20 if len(finding.text) < 200 else 16, INK))
    footer = slide.shapes.add_textbox(*map(Inches, (MARGIN, FOOTER, width, 0.3)))
    _write(footer.text_frame, (look.shortened(subject.in_full, 150), 12, ACCENT))


def _notes(finding: ReportFinding, sources: str) -> str:
    lines = [finding.notes, *(f"{value} ({span}) {meaning}" for value, span, meaning in finding.figures if span)]
    if finding.table is not None and len(finding.table) <= 30:
        lines += [
            " | ".join(row) for row in [list(map(column_heading, finding.table.columns)), *written(finding.table, {})]
        ]
    return printable("\n".join([*filter(None, lines), sources]))


def as_bytes(subject: Subject) -> bytes:
    if not (slides := story.slides(subject)):
        raise InputError(
            f"There is nothing to show for {subject.year}. Answer the questions on Checks, or pick slides."
        )
    deck: Any = Presentation()
    deck.slide_width = Inches(WIDTH)
    deck.slide_height = Inches(HEIGHT)
    about = deck.core_properties
    about.title = printable(subject.title)[:255]
    about.author = printable(subject.agency)[:255]
    about.last_modified_by = ""
    about.comments = f"Screenline {version()}"
    sources = " ".join(
        [
            f"Source: {subject.in_full}.",
            subject.project.choices.get("credit", ""),
            *annual.accounts(subject),
            f"Made with {about.comments}.",
        ]
    )
    for _, finding, _ in slides:
        slide = deck.slides.add_slide(deck.slide_layouts[TITLE_ONLY])
        _slide(slide, finding, subject)
        slide.notes_slide.notes_text_frame.text = _notes(finding, sources)
    file = io.BytesIO()
    deck.save(file)
    return file.getvalue()
