// Names the operations of the OpenAPI document.

import type { Model } from '../model/model.js'
import { hydra } from '../rdf/namespaces.js'
import { termKey } from '../rdf/terms.js'
import type { Route } from './routes.js'
import { groupBy } from '../util/collections.js'
import { unusedName } from '../util/text.js'

/**
 * Returns each route's id, which comes from its own title and place, so that adding an operation
 * renames no other. Of two with the same title, the later in the description adds its path.
 */
export function operationIds(model: Model, routes: readonly Route[]): Map<Route, string> {
  const positions = new Map(model.graph.quads.map((q, at) => [termKey(q.subject), at]))
  const position = (key: string | undefined): number => positions.get(key ?? '') ?? -1
  const isOwnPlace = ({ template, effectiveType }: Route): boolean =>
    !model.described.has(template ?? '') || effectiveType.classes[0]?.collection === template
  const order = (route: Route): number[] => [
    Number(!route.operation.builtIn),
    position(termKey(route.operation.term)),
    isOwnPlace(route) ? -1 : position(route.template),
  ]
  const sorted = routes.toSorted((one, other) => {
    const [a, b] = [order(one), order(other)]
    return a.map((rank, at) => rank - (b[at] ?? 0)).find(Boolean) ?? 0
  })
  const taken = new Set<string>()
  return new Map(
    sorted.map((route) => {
      const id = camelCase(wordsOf(route))
      return [route, unusedName(taken.has(id) ? camelCase(`${id} at ${route.place}`) : id, taken)]
    }),
  )
}

/** Returns the routes whose title gives the same id as another operation's. */
export function findSharedTitles(routes: readonly Route[]): Route[] {
  const byId = groupBy(
    routes.filter(({ template }) => template),
    (route) => camelCase(wordsOf(route)),
  )
  return [...byId.values()].flatMap(([first, ...others]) =>
    others.filter(({ operation }) => !operation.term.equals(first?.operation.term)).slice(0, 1),
  )
}

/** Returns an operation's title, and where it is served if that is not its own class. */
function wordsOf({ operation, effectiveType, within, place }: Route): string {
  const { title, method, owner } = operation
  const words = /[a-z]/i.test(title) ? title : `${method.toLowerCase()} ${owner.name}`
  const [served] = effectiveType.classes
  if (within) return `${words} in ${within}`
  // Every plain hydra:Collection has this same operation.
  if (operation.builtIn && owner.iri === hydra.Collection) return `${words} at ${place}`
  const isInherited = served && served !== owner && !owner.selfAndSuperclasses.has(hydra.Collection)
  return isInherited ? `${words} for ${served.name}` : words
}

function camelCase(text: string): string {
  const joined = text.replace(/\W+(\w?)/g, (_, letter: string) => letter.toUpperCase())
  return joined.charAt(0).toLowerCase() + joined.slice(1)
}
