// The layout of every PDF. Its data come from printing/typeset.py as JSON, and are never
// evaluated, so a student's name cannot become markup.

#set document(title: sys.inputs.title, date: none)
#set text(font: "Libertinus Serif", size: 10.5pt, lang: sys.inputs.lang, features: (tnum: 1))
#set par(spacing: 0.8em, leading: 0.55em)
#set block(spacing: 0.9em)
#set sub(typographic: false, size: 0.7em)
#set super(typographic: false, size: 0.7em)
#show math.equation: set text(font: ("New Computer Modern Math", "Libertinus Serif"), size: 0.96em)
#show heading.where(level: 1): set text(size: 16pt)
#show heading.where(level: 2): set text(size: 13pt)
#show heading.where(level: 3): set text(size: 11pt)
#let rule = 0.4pt + luma(150)

#let atom(a) = {
  let all(atoms) = atoms.map(atom).join(default: [])
  if type(a) == str { [#symbol(a)] }
  else if "word" in a { text(a.word) }
  else if "function" in a { math.op(a.function) }
  else if "gap" in a { h(if a.gap > 1 { 0.8em } else { 0.17em }) }
  else if "bracket" in a { [#symbol(a.bracket)] }
  else if "group" in a { math.lr(all(a.group)) }
  else if "frac" in a { math.display(math.frac(all(a.frac), all(a.under))) }
  else if "sqrt" in a { math.sqrt(all(a.sqrt)) }
  else {
    let index(key) = if key in a { all(a.at(key)) }
    math.attach(math.scripts(atom(a.base)), b: index("sub"), t: index("sup"))
  }
}

#let words(w) = {
  if type(w) == str { w }
  else if w == none { box() }
  else if type(w) == array { w.map(words).join(default: []) }
  else if "sub" in w { sub(w.sub) }
  else if "sup" in w { super(w.sup) }
  else if "strong" in w { underline(strong(words(w.strong))) }
  else {
    set text(top-edge: "bounds", bottom-edge: "bounds")
    math.equation(w.math.map(atom).join(default: []))
  }
}

#let formulas(list) = list.map(f => if list.len() > 1 { box(words(f)) } else { words(f) }).join([;#h(1.2em) ])

#let listing(part) = {
  if part.notes.len() > 0 {
    block(sticky: true, breakable: false, table(
      columns: (2fr, 3fr), stroke: none, inset: (x: 0pt, y: 2.5pt), column-gutter: 8pt, align: horizon,
      ..part.notes.map(((label, math)) => (text(9.5pt, words(label)), formulas(math))).flatten(),
    ))
  }
  if part.caption != () { block(sticky: true, below: 0.5em, width: 100%, align(center, emph(words(part.caption)))) }
  set text(size: part.size * 1pt, hyphenate: true)
  align(center, block(breakable: part.long, table(
    columns: if part.shares == none { part.head.len() } else { part.shares.map(share => share * 1fr) },
    align: part.left.map(flush => horizon + if flush { left } else { center }),
    stroke: (x, y) => (left: if part.period > 1 and x > 0 and calc.rem(x, part.period) == 0 { 1pt } else { rule }, top: rule, bottom: rule) + if x == part.head.len() - 1 { (right: rule) },
    inset: (x: 3.5pt, y: 3.2pt),
    table.header(..part.head.map(title => table.cell(fill: luma(232), align: center + horizon, text(hyphenate: false, words(title))))),
    ..part.cells.map(words),
  )))
}

#let facts(part) = table(
  columns: if part.wide { (5fr, 5.5fr, 2.7fr) } else { (8fr, 2fr, 3fr) },
  align: (left + horizon, left + horizon, right + horizon),
  stroke: (x, y) => (bottom: 0.3pt + luma(200)),
  inset: (x: 3pt, y: 3.5pt),
  ..part.rows.map(((label, math, value)) => (words(label), formulas(math), strong(words(value)))).flatten(),
)

#let drawing(part) = block(breakable: false, width: 100%, align(center, {
  let size = part.svg.match(regex("width=\"([\d.]+)\w*\" height=\"([\d.]+)")).captures.map(float)
  image(bytes(part.svg), format: "svg", width: size.at(0) * calc.min(0.72, 490 / size.at(0), 380 / size.at(1)) * 1pt)
  emph(words(part.caption))
}))

#let show-part(part) = {
  let prose(body) = block(sticky: part.at("introduces", default: false), spacing: 0.8em, par(justify: true, body))
  if part.kind == "title" { heading(level: 2, words(part.text)) }
  else if part.kind == "heading" { heading(level: 3, outlined: false, words(part.text)) }
  else if part.kind == "text" { prose(words(part.text)) }
  else if part.kind == "method" { prose(text(9.5pt, words(part.text))) }
  else if part.kind == "remark" { prose(emph(words(part.text))) }
  else if part.kind == "equation" { align(center, par(leading: 0.9em, formulas(part.formulas))) }
  else if part.kind == "facts" { facts(part) }
  else if part.kind == "drawing" { drawing(part) }
  else { listing(part) }
}

#for chapter in json(bytes(sys.inputs.chapters)) {
  let foot = context text(8pt, grid(columns: (1fr, 3em), chapter.foot, align(right, counter(page).display())))
  let margin = if chapter.landscape { (x: 15mm, top: 14mm, bottom: 16mm) } else { (left: 21mm, right: 15mm, y: 18mm) }
  page(paper: "a4", flipped: chapter.landscape, margin: margin, footer: foot, {
    counter(page).update(1)
    if chapter.above != () { text(9.5pt, words(chapter.above)) }
    if chapter.name != () { heading(level: 1, words(chapter.name)) }
    for part in chapter.parts { show-part(part) }
  })
}
