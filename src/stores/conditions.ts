// Helpers for the paths, conditions and guards of the contract.

import type { Quad, Term } from '@rdfjs/types'
import {
  LIST_ITEMS,
  type Bound,
  type Condition,
  type Path,
  type Selection,
} from '../model/query.js'
import { EditableGraph } from '../rdf/editable-graph.js'
import { rdf } from '../rdf/namespaces.js'
import { mapIri, objectsOf, termKey } from '../rdf/terms.js'
import type { Guard, StoreCapabilities } from './contract.js'

/** Returns the values that a path leads to from a resource. */
export function valuesAt(quads: readonly Quad[], iri: string, path: Path): Term[] {
  let values = objectsOf(quads, iri, path[0] ?? '')
  for (const property of path.slice(1)) {
    if (property === LIST_ITEMS) {
      values = values.length > 0 ? new EditableGraph(quads).items(values) : values
      continue
    }
    const nodes = new Set(values.map(termKey))
    values = quads
      .filter((q) => q.predicate.value === property && nodes.has(termKey(q.subject)))
      .map((q) => q.object)
  }
  return values
}

/** Returns the properties whose triples a path follows. */
export function propertiesOn(path: Path): string[] {
  return [...new Set(path.flatMap((step) => (step === LIST_ITEMS ? [rdf.first, rdf.rest] : step)))]
}

/** Returns the path by which the resources of a `linkedBy` link here. */
export function linkPathOf({ property, inList }: Condition & { is: 'linkedBy' }): Path {
  return inList ? [property, LIST_ITEMS] : [property]
}

/** The query capabilities of the stores that answer from an index. */
export const ALL_QUERIES = {
  sortsByIri: true,
  foldsText: true,
  comparesTimes: true,
  sortsByLanguage: true,
  followsLists: true,
  comparesNodes: true,
} satisfies StoreCapabilities

/** Returns the selection of the resources that would break an `unused` guard. */
export function usersOf({ types, path, value }: Guard & { is: 'unused' }): Selection {
  return { types, where: [{ is: 'equal', path, values: [value] }] }
}

/** Returns a selection with every IRI in it rewritten. */
export function mapSelection({ types, where }: Selection, map: (iri: string) => string): Selection {
  const term = (value: Term): Term => mapIri(value, map)
  const bound = (given?: Bound): Bound | undefined =>
    given && { ...given, value: term(given.value) }

  function rewrite(condition: Condition): Condition {
    switch (condition.is) {
      case 'all':
      case 'any':
        return { ...condition, of: condition.of.map(rewrite) }
      case 'not':
        return { ...condition, of: rewrite(condition.of) }
      case 'among':
        return { ...condition, iris: condition.iris.map(map) }
      case 'linkedBy': {
        const { property, from } = condition
        return { ...condition, property: map(property), from: mapSelection(from, map) }
      }
    }
    const path = condition.path.map(map)
    switch (condition.is) {
      case 'equal':
        return { ...condition, path, values: condition.values.map(term) }
      case 'within':
        return { ...condition, path, min: bound(condition.min), max: bound(condition.max) }
      case 'present':
        return { ...condition, path, alsoOn: condition.alsoOn?.map(map) }
      case 'linking':
        return { ...condition, path, to: mapSelection(condition.to, map) }
      default:
        return { ...condition, path }
    }
  }
  return { types: types.map(map), where: where.map(rewrite) }
}
