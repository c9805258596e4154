// Cache tags, which name the data that a response depends on.

import type { Model } from '../../model/model.js'
import { toUri, withoutFragment } from '../../rdf/iri.js'
import { typesOf } from '../../rdf/terms.js'
import type { ChangedResource } from '../../stores/contract.js'

/** The tag that every write purges. */
export const EVERYTHING = '*'

/** Returns a resource's tag, which is its path. */
export function tagOf({ base }: Model, iri: string): string {
  const name = iri.startsWith(base) ? iri.slice(base.length - 1) : iri
  return /^[\w./~-]*$/.test(name) ? name : toUri(name).replaceAll(',', '%2C')
}

/** Returns the tag of every list of a class's instances, which is that of its collection. */
export function tagOfType(model: Model, type: string): string {
  return tagOf(model, model.classes.get(type)?.collection ?? type)
}

/** Returns the tags of the responses that a commit may have made stale. */
export function staleTags(model: Model, touched: readonly ChangedResource[]): Set<string> {
  const tags = new Set([EVERYTHING])
  for (const { iri, before, after } of touched) {
    // A document shows the resources that are its fragments.
    tags.add(tagOf(model, iri)).add(tagOf(model, withoutFragment(iri)))
    for (const quads of [before, after])
      for (const type of typesOf({ iri, quads })) tags.add(tagOfType(model, type))
  }
  return tags
}
