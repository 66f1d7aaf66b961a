// A page for each sheet in document.json. All text arrives as strings, so none of it is ever run as markup.
#let doc = json("document.json")
#let accent = rgb("#0b6775")
#let faint = rgb("#556070")
#let shade = rgb("#eef4f5")
#let is-junction = doc.form == "intersection"

#set document(title: "Tally sheets")
#set text(font: ("Source Sans Pro", "Libertinus Serif"), size: 10pt, lang: "en")
#set page(
  paper: doc.paper,
  flipped: is-junction,
  margin: (x: 0.5in, top: 0.45in, bottom: 0.65in),
  footer: text(size: 6.5pt, fill: faint, doc.made),
)

#let blank(width) = box(width: width, stroke: (bottom: 0.5pt))
#let small(body) = text(size: 8pt, body)
#let road = luma(225)
#let at(x, y, body) = place(center + horizon, dx: x, dy: y, body)

#let junction = box(width: 84pt, height: 84pt, {
  at(0pt, 0pt, rect(width: 84pt, height: 24pt, fill: road))
  at(0pt, 0pt, rect(width: 24pt, height: 84pt, fill: road))
  at(0pt, -35pt, small[*North*])
  at(0pt, 35pt, small[*South*])
  at(-31pt, -18pt, small[*West*])
  at(31pt, -18pt, small[*East*])
  place(curve(curve.move((42pt, 14pt)), curve.line((42pt, 56pt)), curve.move((28pt, 42pt)), curve.line((56pt, 42pt))))
  at(27pt, 0pt, small[left])
  at(-27pt, 0pt, small[right])
  at(0pt, 21pt, small[through])
  at(0pt, -27pt, circle(radius: 2pt, fill: black))
})

#let screenline = box(width: 84pt, height: 84pt, {
  at(0pt, 0pt, rect(width: 84pt, height: 52pt, fill: luma(242)))
  at(0pt, 0pt, rect(width: 84pt, height: 28pt, fill: road))
  at(0pt, 0pt, line(angle: 90deg, length: 60pt, stroke: (paint: accent, thickness: 1.5pt, dash: "dashed")))
  at(-22pt, 0pt, small[road])
  at(-22pt, -20pt, small[sidewalk])
  at(-22pt, 20pt, small[sidewalk])
  at(0pt, 37pt, small[your line])
})

#let advice = if is-junction [
  Find north first. Mark each person once, as they leave: under the side that they *came from*, and the way that they
  *turned*. The picture follows someone from the north. Two on one bicycle are two. Someone pushing a bicycle or using a
  wheelchair is walking. *Write 0 if nobody passed*, and cross out any row that you missed.
] else [
  Stand mid-block, away from doors and driveways, and picture a line across the road and both sidewalks. Make a mark
  each time someone crosses it. Two on one bicycle are two. Someone pushing a bicycle or using a wheelchair is walking.
  *Write 0 if nobody passed*, and cross out any row that you missed.
]

#let top(sheet, n) = grid(
  columns: (1fr, auto, auto),
  column-gutter: 12pt,
  {
    set par(spacing: 0.75em)
    par(text(fill: faint)[#if is-junction [Twelve-movement count] else [Screenline count] #h(1em) #sheet.position])
    par(text(size: 16pt, weight: "bold", fill: accent, sheet.name))
    par(text(size: 13pt)[*#sheet.date, #sheet.times*] + h(1em) + [If it rains: #sheet.rain])
    v(8pt)
    par[Name #blank(3fr) Day counted #blank(2fr) Weather #blank(2fr)]
  },
  if is-junction { junction } else { screenline },
  if sheet.link != "" {
    link(sheet.link, align(center, stack(image("code-" + str(n) + ".svg", width: 92pt, alt: "QR code"), small[Scan to send it in])))
  },
)

#let head(body, ..options) = table.cell(fill: shade, align: center + horizon, ..options, body)

#let screenline-table(sheet) = table(
  columns: (auto,) + (1fr, 1fr, 0.55in) * 2,
  rows: (auto, auto) + (1fr,) * sheet.quarters.len() + (0.4in,),
  stroke: (x, _) => (left: if x in (1, 4) { 1.5pt } else { 0.5pt }, rest: 0.5pt),
  head(rowspan: 2)[*Time*], head(colspan: 3)[*Bicycles*], head(colspan: 3)[*Walking*],
  ..(sheet.ways.map(way => head(if way.starts-with("direction") [#way \ towards #blank(1fr)] else { way })) + (head[Both],)) * 2,
  ..(sheet.quarters + ("Totals",)).map(time => (head(strong(time)),) + ([],) * 6).flatten(),
)

#let junction-table(sheet) = table(
  columns: (auto, auto) + (1fr,) * 12 + (0.5in,),
  rows: (auto, auto) + (1fr,) * (2 * sheet.quarters.len()),
  inset: 3pt,
  stroke: (x, y) => (
    left: if calc.rem(x, 3) == 2 { 1.5pt } else { 0.5pt },
    top: if y > 0 and calc.even(y) { 1.2pt } else { 0.4pt },
    rest: 0.5pt,
  ),
  head(rowspan: 2, colspan: 2)[*Time*],
  ..sheet.ways.chunks(3).map(turns => head(colspan: 3)[*Came from the #turns.first().split().at(1)*]),
  head(rowspan: 2)[All],
  ..sheet.ways.map(way => head(way.split().last())),
  ..sheet.quarters.map(time => (
    head(rowspan: 2, strong(time)), head(small[Bicycles]), ([],) * 13, head(small[Walking]), ([],) * 13,
  )).flatten(),
)

#for (n, sheet) in doc.sheets.enumerate() {
  pagebreak(weak: true)
  grid(
    rows: (auto, auto, 1fr, auto),
    row-gutter: 9pt,
    top(sheet, n),
    text(size: 9.5pt, advice),
    block(height: 100%, if is-junction { junction-table(sheet) } else { screenline-table(sheet) }),
    pad(top: 8pt)[Anything unusual? #blank(1fr)],
  )
}
