// Lays out the blocks in document.json. All text arrives as strings, so none of it is ever run as markup.
#let doc = json("document.json")
#let accent = rgb("#0b6775")
#let faint = rgb("#556070")

#set document(title: doc.title)
#set text(font: ("Source Sans Pro", "Libertinus Serif"), size: 10.5pt, fill: rgb("#1c2430"), lang: "en")
#set page(
  paper: doc.paper,
  margin: (x: 0.85in, y: 0.9in),
  footer: context text(size: 8.5pt, fill: faint, grid(
    columns: (1fr, auto),
    gutter: 1em,
    doc.footer, counter(page).display("1 of 1", both: true),
  )),
)
#show heading.where(level: 1): it => block(above: 1.6em, below: 0.8em, sticky: true, text(size: 16pt, fill: accent, it.body))
#show heading.where(level: 2): set text(size: 12pt, weight: "semibold")
#show heading.where(level: 2): set block(above: 1.3em, below: 0.7em)

// A range stays on one line.
#show regex("\\([+−]?[\\d,.]+%? to [+−]?[\\d,.]+%?\\)"): box

#if doc.logo { layout(page => {
  let size = measure(image("logo.png"))
  image("logo.png", width: calc.min(page.width, 0.7in * (size.width / size.height)), alt: "Logo")
}) }
#if doc.agency != "" { block(text(size: 13pt, fill: faint, doc.agency)) }
#block(below: 0.9em, text(size: 26pt, weight: "bold", fill: accent, doc.title))
#if doc.subtitle != "" { block(text(size: 13pt, fill: faint, doc.subtitle)) }
#line(length: 100%, stroke: 1.5pt + accent)

#let draw-table(own) = {
  set text(size: if own.small { 8pt } else { 9.5pt }, number-width: "tabular")
  // A short table is kept on one page.
  block(breakable: own.rows.len() > 8, table(
    columns: own.widths.map(width => width * 1fr),
    align: own.right.map(is-right => if is-right { right } else { left }),
    inset: (x: 4pt, y: if own.small { 2.5pt } else { 3.5pt }),
    stroke: (_, y) => (bottom: if y == 0 { 0.8pt + accent } else { 0.3pt + luma(205) }),
    table.header(..own.columns.map(name => table.cell(breakable: false, text(weight: "semibold", name)))),
    ..own.rows.flatten().map(cell => table.cell(breakable: false, cell)),
  ))
}

#for own in doc.blocks {
  if own.kind == "heading" {
    heading(level: own.level, outlined: own.level == 1, own.text)
  } else if own.kind == "text" {
    block(sticky: own.at("leads", default: false), if own.note { text(size: 9pt, fill: faint, own.text) } else { own.text })
  } else if own.kind == "figures" {
    block(breakable: false, grid(
      columns: (1fr,) * own.items.len(),
      gutter: 8pt,
      fill: rgb("#eef4f5"),
      inset: 10pt,
      ..own.items.map(((value, meaning)) => [#text(size: 20pt, weight: "bold", fill: accent, value) \ #meaning]),
    ))
  } else if own.kind == "table" {
    draw-table(own)
  } else if own.kind == "chart" {
    block(breakable: false, sticky: own.leads, above: 1.3em)[
      #text(weight: "semibold", own.title)
      #v(-0.5em)
      #image(own.file, width: 100%, alt: own.title)
    ]
  } else if own.kind == "contents" {
    pagebreak(weak: true)
    outline(title: [Contents])
  }
}
