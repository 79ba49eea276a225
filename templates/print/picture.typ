// One SVG picture, fitted into a box, on a page of its own size. Sheets embed it as a PNG.
#set page(width: auto, height: auto, margin: 0pt, fill: white)
#context {
  let picture = image(bytes(sys.inputs.svg), format: "svg")
  let size = measure(picture)
  let most = (int(sys.inputs.width) * 1pt / size.width, int(sys.inputs.height) * 1pt / size.height)
  scale(calc.min(..most, 1.2) * 100%, reflow: true, picture)
}
