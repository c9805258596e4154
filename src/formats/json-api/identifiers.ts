import type { Model, EffectiveType, Shape } from '../../model/model.js'
import { hasScheme, localName } from '../../rdf/iri.js'

const folderOf = ({ classes }: EffectiveType): string | undefined =>
  classes.find(({ collection }) => collection)?.collection?.replace(/\/?$/, '/')

/** Clients build URLs as /type/id, so a type is its collection's name. */
export function typeNameOf(effectiveType: EffectiveType): string {
  const folder = folderOf(effectiveType)
  return (
    (folder && localName(folder.slice(0, -1))) || (effectiveType.classes[0]?.name ?? 'resources')
  )
}

/** The rest of the IRI below the collection, and otherwise all of it. */
export function idOf(effectiveType: EffectiveType, iri: string): string {
  const folder = folderOf(effectiveType)
  const rest = folder && iri.startsWith(folder) ? iri.slice(folder.length) : ''
  return rest && !isWhole(rest) ? rest : iri
}

export function iriFrom(effectiveType: EffectiveType, id: string): string {
  return isWhole(id) ? id : (folderOf(effectiveType) ?? '') + id
}

/** The class that has this type. Two collections may end in the same name, so `likely` classes come first. */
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

/** JSON:API keeps these two names for itself. */
export const memberName = (key: string): string =>
  key === 'id' || key === 'type' ? `${key}Field` : key
export const fieldKey = (name: string, shape?: Shape): string =>
  shape?.byKey.has(name) ? name : name.replace(/^(id|type)Field$/, '$1')
