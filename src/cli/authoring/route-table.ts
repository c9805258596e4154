// The table of routes that `boxturtle check` prints.

import type { Model, Rule } from '../../model/model.js'
import { localName } from '../../rdf/iri.js'
import { listRoutes, type Route } from '../../routing/routes.js'

/** Returns a line for each route, with what runs there and who may call it. */
export function routeTable(model: Model): string {
  const rows = listRoutes(model).map((route) => {
    const { method, builtIn, handler } = route.operation
    return [
      method,
      route.place,
      builtIn ? `box:${builtIn}` : (handler?.label ?? 'nothing (501)'),
      whoMay(route),
    ]
  })
  rows.unshift(['METHOD', 'ROUTE', 'IMPLEMENTATION', 'WHO'])
  const widthOf = (column: number): number =>
    Math.max(...rows.map((row) => row[column]?.length ?? 0))
  return rows
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widthOf(column)))
        .join('  ')
        .trimEnd(),
    )
    .join('\n')
}

function whoMay({ rules }: Route): string {
  if (!rules) return 'anyone'
  return rules.map((list) => list.map(inWords).join(' or ')).join('; and ') || 'nobody (no rule)'
}

function inWords(rule: Rule): string {
  if (rule.is === 'all') return rule.of.map((list) => list.map(inWords).join(' or ')).join('; and ')
  if (rule.is === 'role') return `role ${rule.role}`
  return rule.is === 'owner' ? `owner by ${localName(rule.property)}` : rule.is
}
