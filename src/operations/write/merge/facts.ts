// Reduces a nested value to comparable texts, so that one in a body can be matched with a stored
// one.

import type { FieldRights } from '../../../access/permissions.js'
import type { Field, Shape } from '../../../model/model.js'
import { widestShapeOf } from '../../../model/shapes.js'
import type { Entry, Item, ResourceNode } from '../../../model/tree.js'
import { jsonValue } from '../../../rdf/datatypes/literal-values.js'
import { canonicalJson } from '../../../rdf/datatypes/json-values.js'
import { digest } from '../../../rdf/digest.js'
import { localName } from '../../../rdf/iri.js'
import { hydra, rdf } from '../../../rdf/namespaces.js'
import { isValue, meaningfulLabel, type Subject } from '../../../rdf/terms.js'
import { ECHOED_KEYS } from '../input.js'
import { coerce, isEmptyInput } from './values/coercion.js'
import type { OwnNames } from './own-names.js'
import { spelledOut } from './values/sent-values.js'
import type { Shown } from './shown.js'

/**
 * One text for each value of a nested node. A node in a body and a stored one that agree have the
 * same facts.
 */
export interface Facts {
  readonly all: readonly string[]
  /** Those that its sender may set. */
  readonly writable: readonly string[]
}

export interface FactContext {
  readonly rights: FieldRights
  readonly names: OwnNames
  readonly shown: Shown
  /** Whether the body's keys are IRIs. */
  readonly isGraph: boolean
  /** The IRI of a node in the body, by `@id` or as plain JSON gives it. */
  readonly idOf: (node: ResourceNode, field: Field | undefined) => Subject | undefined
}

/** Reads the facts of nodes in a body, and of the nodes that were shown. */
export class FactReader {
  readonly #known = new Map<ResourceNode, Facts>()

  constructor(private readonly context: FactContext) {}

  /** Returns a node's facts. `shape` is that of the field in which it stands. */
  of(node: ResourceNode, shape: Shape | undefined): Facts {
    const known = this.#known.get(node)
    if (known) return known
    const facts = { all: [] as string[], writable: [] as string[] }
    for (const entry of node.entries) {
      const field = shape?.byProperty.get(entry.property) ?? shape?.byKey.get(entry.property)
      const name = this.#nameOf(entry, field)
      if (name === undefined) continue
      for (const part of this.context.rights.sets(field) ? PARTS : (['all'] as const)) {
        const texts = spelledOut(this.context.shown.valuesOf(entry), field)
          .flatMap((item) => this.#textOf(item, field, part))
          .map((text, at) => (field?.ordered ? `${at} ${text}` : text))
        if (!this.#isDefault(texts, field))
          for (const text of texts) facts[part].push(`${name} ${text}`)
      }
    }
    this.#known.set(node, facts)
    return facts
  }

  /**
   * Returns the name of an entry's facts, or undefined to leave out one that only the body or only
   * the store could have.
   */
  #nameOf(entry: Entry, field: Field | undefined): string | undefined {
    const { rights, shown, isGraph } = this.context
    if (!shown.includes(entry) || !rights.sees(field) || field?.inverse) return undefined
    if (field) return field.property
    const name = (isGraph ? undefined : entry.field?.key) ?? localName(entry.property)
    return ECHOED_KEYS.includes(name) || entry.property === hydra.operation ? undefined : name
  }

  #textOf(item: Item, field: Field | undefined, part: keyof Facts): string | [] {
    if (item.termType === 'List')
      return `(${digest(JSON.stringify(item.items.map((inner) => this.#textOf(inner, field, part))))}`
    if (item.termType === 'Node') {
      const id = this.context.idOf(item, field)
      if (id?.termType === 'NamedNode') return this.#textOf(id, field, part)
      return `{${digest(keyOfFacts(this.of(item, widestShapeOf(field))[part]))}`
    }
    if (item.termType === 'BlankNode') return `_:${meaningfulLabel(item.value)}`
    if (item.termType === 'NamedNode') return this.context.names.resolve(item).value
    if (field && isEmptyInput(item, field)) return []
    const value = field ? coerce(item, field) : item
    if (typeof value !== 'string' && value.termType !== 'Literal')
      return this.#textOf(value, field, part)
    const term = typeof value === 'string' ? item : value
    if (term.datatype.value === rdf.JSON) return canonicalJson(term.value)
    return `${jsonValue(term)}${term.language && `@${term.language.toLowerCase()}`}`
  }

  /** Whether some values are the field's default, which counts the same as having none. */
  #isDefault(texts: readonly string[], field: Field | undefined): boolean {
    if (!field || field.defaults.length !== texts.length) return false
    const defaults = field.defaults
      .filter(isValue)
      .flatMap((term) => this.#textOf(term, field, 'all'))
    return keyOfFacts(defaults) === keyOfFacts(texts)
  }
}

const PARTS = ['all', 'writable'] as const

/** Returns a key that is equal for the same facts in any order. */
export function keyOfFacts(facts: readonly string[]): string {
  return JSON.stringify([...new Set(facts)].sort())
}

/** The property that a fact is about. */
export const nameInFact = (fact: string): string => fact.slice(0, fact.indexOf(' '))
