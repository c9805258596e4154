// Gives each field of a shape a JSON key of its own.

import { quote } from '../../errors/wording.js'
import { isPlainKey } from '../../model/fields.js'
import type { Field } from '../../model/model.js'
import { localName, namespaceOf } from '../../rdf/iri.js'
import { box, hydra } from '../../rdf/namespaces.js'
import { groupBy } from '../../util/collections.js'
import { capitalized, compareText, unusedName } from '../../util/text.js'
import { withSuperclasses } from '../hierarchy.js'
import { holdersOf } from './field-access.js'
import type { Reader } from './reader.js'

/** The usual prefixes of the namespaces whose last word would not tell them. */
const PREFIX_NAMES: Readonly<Record<string, string>> = {
  'http://purl.org/dc/terms/': 'dct',
  'http://purl.org/dc/elements/1.1/': 'dc',
  'http://www.w3.org/2000/01/rdf-schema#': 'rdfs',
}

/** Returns a word for a namespace. It ignores the description's prefixes, which files may declare differently. */
function wordFor(namespace: string): string {
  const words = namespace.toLowerCase().match(/\p{L}[\p{L}\p{N}]*/gu) ?? []
  const telling = words.filter(
    (word) => !/^(https?|www|org|com|net|ns|core|terms|vocab|ontology|def|rdf)$/.test(word),
  )
  return PREFIX_NAMES[namespace] ?? telling.at(-1) ?? 'other'
}

/** Returns a key such as `admsIdentifier`, or `bossOf` for an inverse field. */
function derivedKey({ key, property, inverse }: Field, rival: Field): string {
  const stem =
    inverse && rival.property === property
      ? `${key}Of`
      : wordFor(namespaceOf(property)) + capitalized(localName(property))
  return isPlainKey(stem) ? stem : property
}

/**
 * Returns the fields with distinct keys. Of those that clash, one keeps the key, and the others get one
 * from their namespace. Neither choice depends on the order of the declarations.
 */
export function withDistinctKeys(reader: Reader, fields: readonly Field[]): Field[] {
  const taken = new Set(fields.map(({ key }) => key))
  const renamed = new Map<Field, string>()
  const isGiven = ({ declarations }: Field): boolean =>
    reader.text(declarations, box.key) !== undefined
  const nameOf = ({ property, inverse }: Field): string =>
    (inverse ? 'the inverse of ' : '') + reader.name(property)
  const clashes = [...groupBy(fields, ({ key }) => key)].filter(([, same]) => same.length > 1)
  for (const [key, same] of clashes.sort(([a], [b]) => compareText(a, b))) {
    // In a plain Hydra description, the first keeps the key, and the others go by their IRIs.
    const isHydra = same
      .slice(1)
      .every((one) => reader.text(one.declarations, hydra.property) !== undefined)
    const [keeper, ...others] = isHydra ? same : same.toSorted(byClaim(reader, isGiven))
    for (const field of others) {
      const own = isHydra ? field.property : unusedName(derivedKey(field, keeper as Field), taken)
      renamed.set(field, own)
      reader[isGiven(field) && !isHydra ? 'error' : 'warn'](
        field.declarations[0],
        `${nameOf(keeper as Field)} and ${nameOf(field)} both have the key ${quote(key)}.${isGiven(field) ? '' : ` The latter gets ${quote(own)}.`}`,
        'To choose, give one of them another with box:key.',
      )
    }
  }
  return fields.map((field) =>
    renamed.has(field) ? { ...field, key: renamed.get(field) as string } : field,
  )
}

/**
 * Orders fields by their claim to a key: a given key, then a forward field, then one of a superclass,
 * then one in the namespace of its class, then the least IRI.
 */
function byClaim(
  { graph }: Reader,
  isGiven: (field: Field) => boolean,
): (a: Field, b: Field) => number {
  const holders = ({ declarations }: Field): string[] =>
    declarations.flatMap((node) => holdersOf(graph, node))
  const inherits = (one: Field, other: Field): boolean =>
    holders(one).some((low) =>
      holders(other).some((high) => low !== high && withSuperclasses(graph, low).has(high)),
    )
  const isAtHome = (field: Field): boolean =>
    holders(field).some((holder) => namespaceOf(holder) === namespaceOf(field.property))
  return (a, b) =>
    Number(isGiven(b)) - Number(isGiven(a)) ||
    Number(a.inverse) - Number(b.inverse) ||
    Number(inherits(a, b)) - Number(inherits(b, a)) ||
    Number(isAtHome(b)) - Number(isAtHome(a)) ||
    compareText(a.property, b.property)
}
