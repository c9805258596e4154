// Draws the classes and their links as SVG.

import type { ApiClass, Model } from '../../model/model.js'
import { groupBy } from '../../util/collections.js'
import { html, type Html } from './html.js'

interface Box {
  readonly x: number
  readonly y: number
  readonly width: number
}

const [HEIGHT, COLUMN, ROW, MARGIN] = [40, 290, 96, 30]

/** Returns the diagram. Classes stand in columns, each to the left of those that it links to. */
export function diagram(model: Model, classes: readonly ApiClass[]): Html {
  const edges = [
    ...groupBy(
      model.fields.flatMap(({ owner, field, key }) => {
        const to =
          field.isIri && classes.includes(owner)
            ? classes.find(({ iri }) => iri === field.range)
            : undefined
        return to ? { from: owner, to, key } : []
      }),
      ({ from, to }) => `${from.iri} ${to.iri}`,
    ).values(),
  ].flatMap(([first, ...rest]) =>
    first ? { ...first, key: [first, ...rest].map(({ key }) => key).join(', ') } : [],
  )

  const ranks = new Map<ApiClass, number>()
  const rankOf = (one: ApiClass): number => {
    if (ranks.has(one)) return ranks.get(one) ?? 0
    // Mark the class while it is being ranked, so that a cycle of links ends here.
    ranks.set(one, -1)
    const rank =
      1 + Math.max(-1, ...edges.filter(({ to }) => to === one).map(({ from }) => rankOf(from)))
    return (ranks.set(one, rank), rank)
  }
  const columns = groupBy(classes, rankOf)
  const boxes = new Map<ApiClass, Box>()
  for (const [rank, column] of columns) {
    column.forEach((one, row) =>
      boxes.set(one, {
        x: MARGIN + 70 + rank * COLUMN,
        y: MARGIN + 36 + row * ROW,
        width: Math.max(110, one.name.length * 9 + 28),
      }),
    )
  }
  const width = Math.max(0, ...Array.from(boxes.values(), (box) => box.x + box.width / 2)) + MARGIN
  const height = Math.max(0, ...Array.from(boxes.values(), ({ y }) => y)) + HEIGHT / 2 + MARGIN
  return html`<div
    class="diagram"
    role="region"
    aria-label="The classes and their links"
    tabindex="0"
  >
    <svg viewBox="0 0 ${width} ${height}" width="${width}" height="${height}">
      <defs>
        <marker
          id="arrow"
          viewBox="0 0 10 10"
          refX="9"
          refY="5"
          markerWidth="7"
          markerHeight="7"
          orient="auto"
        >
          <path d="M0 0L10 5L0 10z" />
        </marker>
      </defs>
      ${edges.map(({ from, to, key }) => arrow(boxes.get(from) as Box, boxes.get(to) as Box, key))}
      ${Array.from(boxes, ([{ name }, { x, y, width: own }]) => html`<a href="#${name}"><rect x="${x - own / 2}" y="${y - HEIGHT / 2}" width="${own}" height="${HEIGHT}" rx="8" /><text x="${x}" y="${y + 5}">${name}</text></a>`)}
    </svg>
  </div>`
}

function arrow(from: Box, to: Box, label: string): Html {
  const draw = (path: string, x: number, y: number): Html =>
    html`<path class="link" d="${path}" marker-end="url(#arrow)" /><text
        class="label"
        x="${x}"
        y="${y}"
        >${label}</text
      >`
  const top = from.y - HEIGHT / 2
  if (from === to) return draw(`M${from.x - 16} ${top} c0 -30 32 -30 32 0`, from.x, top - 28)
  const way = Math.sign(to.x - from.x) || 1
  const [start, end] = [from.x + (way * from.width) / 2, to.x - (way * to.width) / 2]
  // A link that runs back, or past a column, bends around what is in its way.
  const bend = to.x - from.x === COLUMN ? 0 : way * 56
  const middle = (start + end) / 2
  return draw(
    `M${start} ${from.y} C${middle} ${from.y - bend} ${middle} ${to.y - bend} ${end} ${to.y}`,
    middle,
    (from.y + to.y) / 2 - bend * 0.75 - 8,
  )
}
