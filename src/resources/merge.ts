import type { Field, Shape } from '../description/model.js'
import type { Violation } from '../errors/problem.js'
import { quote } from '../errors/wording.js'
import {
  entryOf,
  forEachNode,
  iriOf,
  makeNode,
  type Entry,
  type Item,
  type Node,
} from '../formats/node.js'
import { hasScheme, isWellFormedIri, localName } from '../rdf/iri.js'
import { nativeValue } from '../rdf/literals.js'
import { rdf } from '../rdf/namespaces.js'
import { namedNode, termKey, type Subject } from '../rdf/terms.js'
import { entriesOf } from './body-entries.js'
import { unknownKey } from './input.js'
import type { OwnNames } from './own-names.js'
import { isResourceLink } from './parameters.js'
import type { FieldRights } from './permissions.js'
import { joinKeys } from './shacl.js'
import { coerce, isEmptyInput, keepSpellings, sameItems } from './values.js'

/** A resource that a body embeds, to be written beside the body's own. */
export interface Embedded {
  readonly draft: Node
  readonly field: Field
  readonly path: string
  /** Stands in the merged tree until that resource has its IRI. */
  readonly placeholder: Node
}

export interface MergeOptions {
  readonly names: OwnNames
  readonly vocabulary: string
  /** Whether read-only fields are taken too. */
  readonly trusted: boolean
  readonly rights: FieldRights
}

/** Where in the body a merge is. */
export interface Place {
  readonly path: string
  /** Whether fields that the body leaves out stay as they are. */
  readonly partial: boolean
  /** The operation's own shape, where it takes fewer fields than the class has. */
  readonly accepted?: Shape
}

/** Applies a body to the stored state of one resource, and notes what is wrong with it. */
export class Merge {
  readonly violations: Violation[] = []
  readonly embedded: Embedded[] = []
  /** The nodes that did not exist before. */
  readonly created = new Set<Node>()

  /** A field that the sender gave, and may neither see nor set. A right guess must fail as a wrong one does. */
  denied: string | undefined

  constructor(private readonly options: MergeOptions) {}

  run(draft: Node, stored: Node | undefined, shape: Shape, place: Place): Node {
    const { names } = this.options
    const root = this.#node(draft, stored, shape, place)
    root.id = namedNode(names.iri)

    const before = new Map<unknown, Node>(
      stored?.included.map((other) => [iriOf(other) ?? other, other]),
    )
    const after = new Map(place.partial || place.accepted ? before : [])
    for (const other of draft.included) {
      if (this.#isInverseEcho(other, shape) || !this.#mayDescribe(other, place.path)) continue
      const key = other.id ? termKey(names.resolve(other.id)) : other
      after.set(
        key,
        this.#node(other, before.get(key), other.shape, { ...place, accepted: undefined }),
      )
    }
    root.included = [...after.values()]
    this.#checkPlaces(root, place.path)
    return root
  }

  #node(draft: Node, stored: Node | undefined, shape: Shape, place: Place): Node {
    const { names, vocabulary, trusted, rights } = this.options
    const { path, partial, accepted } = place
    const node = makeNode(
      draft.id && names.resolve(draft.id),
      this.#types(draft, stored, path),
      undefined,
      shape,
    )
    if (!stored) this.created.add(node)
    const before = new Map(stored?.entries.map((entry) => [entry.property, entry]))
    const isAccepted = ({ property }: Entry): boolean =>
      !accepted || accepted.byProperty.has(property)

    for (const entry of entriesOf(draft, stored, shape, vocabulary)) {
      const { property, field } = entry
      if (field && !field.writable && !trusted) continue
      const name = field?.key ?? (hasScheme(property) ? localName(property) : property)
      const here = { path: joinKeys(path, name), partial }
      const previous = before.get(property)?.values ?? []
      if (!trusted && !rights.sees(field) && !rights.sets(field)) {
        this.denied ??= here.path
      } else if (!field && shape.fields.length > 0 && !before.has(property)) {
        this.violations.push(unknownKey(here.path, name, shape))
      } else if (!hasScheme(property) || !isWellFormedIri(property) || property === rdf.type) {
        this.#refuse(here.path, `${quote(property)} cannot be a key.`)
      } else if (isAccepted(entry)) {
        before.delete(property)
        node.entries.push({ property, field, values: this.#values(entry, previous, here) })
      } else if (!this.#isEcho(entry, previous)) {
        this.#refuse(here.path, 'This operation does not change this field.')
      }
    }
    // A PUT clears only what its sender could have sent.
    for (const entry of before.values()) {
      if (partial || !this.#isOpen(entry.field) || !isAccepted(entry)) node.entries.push(entry)
    }
    return node
  }

  /** Whether an entry only repeats what its sender was shown. */
  #isEcho(entry: Entry, previous: Item[]): boolean {
    const trial = new Merge(this.options)
    const values = trial.#values(entry, previous, { path: '', partial: false })
    const placeholders = new Set<Item>(trial.embedded.map(({ placeholder }) => placeholder))
    const links = values.map(
      (item) => (item.termType === 'Node' && placeholders.has(item) && item.id) || item,
    )
    return (
      this.options.rights.sees(entry.field) &&
      trial.violations.length === 0 &&
      sameItems(links, previous)
    )
  }

  #values({ field, values }: Entry, previous: Item[], { path, partial }: Place): Item[] {
    const { names } = this.options
    const [only] = values.length === 1 && previous.length === 1 && !field?.many ? previous : []
    const stored = new Map(
      previous.flatMap((item) =>
        item.termType === 'Node' ? [[pairingKey(item, this.#isOpen), item]] : [],
      ),
    )

    const merge = (item: Item): Item[] => {
      if (item.termType === 'List') return [{ termType: 'List', items: item.items.flatMap(merge) }]
      if (item.termType === 'Node') {
        const named = item.id?.termType === 'NamedNode' ? names.resolve(item.id).value : undefined
        const counterpart =
          (named ? undefined : only) ??
          (stored.size > 0 ? stored.get(named ?? pairingKey(item, this.#isOpen)) : undefined)
        return this.#inner(item, counterpart, field, {
          path,
          partial: partial && only !== undefined,
        })
      }
      if (field && isEmptyInput(item, field)) return []
      const value = item.termType === 'Literal' && field ? coerce(item, field) : item
      if (typeof value === 'string') return this.#refuse(path, value)
      return value.termType === 'Literal' ? [value] : this.#link(value, field, stored, path)
    }
    return keepSpellings(values.flatMap(merge), previous)
  }

  /** A link to a resource must lead to one: a node of the body could claim any class. */
  #link(
    given: Subject,
    field: Field | undefined,
    stored: ReadonlyMap<string, Node>,
    path: string,
  ): Item[] {
    const { names } = this.options
    const target = names.resolve(given)
    const claimed =
      field?.range && isResourceLink(field) && names.isInside(target) && !stored.has(target.value)
    return claimed
      ? this.#refuse(path, `It must link to an existing ${localName(field.range)}.`)
      : [target]
  }

  #inner(draft: Node, previous: Item | undefined, field: Field | undefined, place: Place): Item[] {
    const { path, partial } = place
    const stored = previous?.termType === 'Node' ? previous : undefined
    if (field && isResourceLink(field) && !stored) {
      // RFC 7396: an object with no @id is merged into the value that is there.
      const [id] = [draft.id, partial ? previous : undefined].filter(
        (one) => one?.termType === 'NamedNode',
      )
      if (id && draft.entries.length === 0) return this.#link(id, field, new Map(), path)
      if (!field.embed)
        return this.#refuse(
          path,
          'Give the IRI of a resource here. A body may describe only its own.',
        )
      const placeholder = makeNode(id && this.options.names.resolve(id), [])
      this.embedded.push({ draft, field, path, placeholder })
      return [placeholder]
    }
    if (field?.datatype) return this.#refuse(path, 'Give a plain value here, not an object.')
    if (!this.#mayDescribe(draft, path)) return []
    if (draft.included.length > 0) this.#refuse(path, '@included belongs at the top of the body.')
    const node = this.#node(
      draft,
      stored,
      field?.nested?.fields.length ? field.nested : (stored ?? draft).shape,
      place,
    )
    node.id ??= stored?.id
    if (field?.range && node.types.length === 0) node.types.push(field.range)
    return [node]
  }

  #mayDescribe({ id }: Node, path: string): boolean {
    const { names } = this.options
    if (!id || names.isInside(id)) return true
    const other = names.isRoot(id)
      ? 'and only at its top'
      : `and not ${quote(names.resolve(id).value)}`
    this.#refuse(path, `A body may describe only its own resource, ${other}.`)
    return false
  }

  /** A node that is described away from its field would escape that field's read-only parts. */
  #checkPlaces(root: Node, path: string): void {
    const places = new Map<string, number>()
    const count = (term: Subject): unknown =>
      places.set(termKey(term), (places.get(termKey(term)) ?? 0) + 1)
    forEachNode(root, ({ id, entries }) => {
      if (id && this.options.names.isInside(id)) count(id)
      for (const { field, values } of entries) {
        if (!field?.nested || field.nested.fields.every(this.#isOpen)) continue
        for (const item of values)
          if (item.termType === 'NamedNode' || item.termType === 'BlankNode') count(item)
      }
    })
    for (const [name, times] of places) {
      if (times > 1)
        this.#refuse(path, `Describe ${quote(name)} once, under the field that holds it.`)
    }
  }

  /** In RDF, an inverse field comes back as triples of the resources that link here. */
  #isInverseEcho(other: Node, shape: Shape): boolean {
    const linksHere = ({ property }: Field): boolean =>
      entryOf(other, property)?.values.some(
        (item) => item.termType === 'NamedNode' && this.options.names.isRoot(item),
      ) ?? false
    return shape.fields.some((field) => field.inverse && !field.subcollection && linksHere(field))
  }

  #types(draft: Node, stored: Node | undefined, path: string): string[] {
    for (const type of draft.types) {
      if (!hasScheme(type))
        this.#refuse(joinKeys(path, '@type'), `There is no class ${quote(type)}.`)
    }
    return draft.types.length > 0 ? draft.types.filter(hasScheme) : [...(stored?.types ?? [])]
  }

  /** Whether the sender both sees and sets a field. */
  readonly #isOpen = (field: Field | undefined): boolean =>
    this.options.rights.sees(field) && this.options.rights.sets(field)

  #refuse(propertyPath: string, message: string): [] {
    this.violations.push({ propertyPath, message })
    return []
  }
}

/** Pairs a nested value with the stored one that a client saw, so that its hidden fields stay. */
function pairingKey(node: Node, isOpen: (field: Field | undefined) => boolean): string {
  const spelled = (item: Item): unknown => {
    if (item.termType === 'List') return item.items.map(spelled)
    if (item.termType === 'Node') return pairingKey(item, isOpen)
    return item.termType === 'Literal' ? (nativeValue(item) ?? item.value) : item.value
  }
  const shown = node.entries.filter(({ field, values }) => values.length > 0 && isOpen(field))
  return (
    iriOf(node) ??
    shown
      .map(({ property, values }) => `${localName(property)}(${values.map(spelled).join()})`)
      .sort()
      .join()
  )
}
