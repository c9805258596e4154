// Maps classes and IRIs to JSON:API's types and ids, and back.

import type { Model, EffectiveType, Shape } from '../../model/model.js'
import { hasScheme, localName } from '../../rdf/iri.js'

const folderOf = ({ classes }: EffectiveType): string | undefined =>
  classes.find(({ collection }) => collection)?.collection?.replace(/\/?$/, '/')

/**
 * Returns the JSON:API type: the name of the class's collection, since clients build URLs as
 * /type/id.
 */
export function typeNameOf(effectiveType: EffectiveType): string {
  const folder = folderOf(effectiveType)
  return (
    (folder && localName(folder.slice(0, -1))) || (effectiveType.classes[0]?.name ?? 'resources')
  )
}

/** Returns the JSON:API id: the part of the IRI below the collection, or else the whole IRI. */
export function idOf(effectiveType: EffectiveType, iri: string): string {
  const folder = folderOf(effectiveType)
  const rest = folder && iri.startsWith(folder) ? iri.slice(folder.length) : ''
  return rest && !isWhole(rest) ? rest : iri
}

/** Returns the class, or that subclass of it, in whose collection an IRI lies. */
export function likelyTypeOf(model: Model, range: string | undefined, iri: string): EffectiveType {
  const kinds = [range ?? '', ...(model.classes.get(range ?? '')?.selfAndSubclasses ?? [])]
  const depthOf = (effectiveType: EffectiveType): number => {
    const folder = folderOf(effectiveType) ?? ''
    return iri.startsWith(folder) ? folder.length : 0
  }
  return kinds
    .map((kind) => model.effectiveType([kind]))
    .reduce((best, other) => (depthOf(other) > depthOf(best) ? other : best))
}

export function iriFrom(effectiveType: EffectiveType, id: string): string {
  return isWhole(id) ? id : (folderOf(effectiveType) ?? '') + id
}

/**
 * Returns the class that has a JSON:API type. Two collections may end in the same name, so the
 * `likely` classes are tried first.
 */
export function findByTypeName(
  model: Model,
  type: string,
  likely: readonly string[] = [],
): EffectiveType | undefined {
  return [...likely, ...model.classes.keys()]
    .map((iri) => model.effectiveType([iri]))
    .find((effectiveType) => typeNameOf(effectiveType) === type)
}

const isWhole = (id: string): boolean => hasScheme(id) || id.startsWith('/')

/** Returns a key's name in JSON:API, which reserves `id` and `type`. */
export const memberName = (key: string): string =>
  key === 'id' || key === 'type' ? `${key}Field` : key
export const fieldKey = (name: string, shape?: Shape): string =>
  shape?.byKey.has(name) ? name : name.replace(/^(id|type)Field$/, '$1')
