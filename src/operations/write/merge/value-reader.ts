// Turns the values of one property in a body into terms.

import type { Literal, Term } from '@rdfjs/types'
import { quote } from '../../../errors/wording.js'
import { subjectNamed } from '../../../formats/json-ld/keyed-json.js'
import { isResourceLink, rangesOf } from '../../../model/fields.js'
import type { Field, Shape } from '../../../model/model.js'
import { widestShapeOf } from '../../../model/shapes.js'
import { isEmpty, makeNode, type Item, type List, type ResourceNode } from '../../../model/tree.js'
import { localName } from '../../../rdf/iri.js'
import { BOX } from '../../../rdf/namespaces.js'
import {
  blankNode,
  isSubject,
  meaningfulLabel,
  namedNode,
  termKey,
  type Subject,
} from '../../../rdf/terms.js'
import { pause } from '../../../util/pacing.js'
import { pathsOfItems, type PlacedValue } from '../../validation/item-paths.js'
import { coerce, isBare, isEmptyInput } from './values/coercion.js'
import { narrowedRights } from './accepted.js'
import { isInverseEcho } from './body-nodes.js'
import { FactReader, keyOfFacts } from './facts.js'
import { isMarkedNew, pairNodes, withId } from './identity.js'
import type { Place, TypedLink, ValueContext } from './merge-context.js'
import type { OwnNames } from './own-names.js'
import type { Pairing } from './pairing.js'
import { ShownValues, typeNewValues } from './values/shown-values.js'
import { sourceOf } from './shown.js'

const AMBIGUOUS =
  'Its items hold read-only values or ones that are not shown, and it cannot be told which of them was edited. ' +
  'Send each item with the "@id" or "id" that a GET shows, and a new one with "@id": "_:new1", "_:new2" and so on.'

let placeholders = 0

/** Reads values. One that comes back as it was shown becomes the stored term again. */
export class ValueReader {
  /** The node that each of the body's own blank node labels stands for. */
  readonly #bound = new Map<string, Term>()
  readonly #facts: FactReader
  /** The outside IRIs whose types the body has stated. It may do so for each link to one. */
  readonly #typedCodes = new Set<string>()
  /** The labels in the body that stand for no node of this resource, each with its path. */
  readonly unknownLabels: { label: Subject; path: string }[] = []
  /** The new nodes made for links to labels that an earlier GET showed, and this one would not. */
  readonly staleLinks: { node: Term; path: string }[] = []

  /** The links to other resources that came with an `@type` and nothing else. */
  readonly typedLinks: TypedLink[] = []

  /** Where the values of lists and of nested objects stood in the body. */
  readonly placed: PlacedValue[] = []

  constructor(readonly context: ValueContext) {
    this.#facts = this.#factReader(context.rights)
  }

  /**
   * Returns the terms of some values, in order. `shown` are the values that the sender saw there.
   */
  async read(given: readonly Item[], shown: readonly Item[], place: Place): Promise<Term[]> {
    const { dialect } = this.context.body
    const known = await ShownValues.of(shown, place.field, dialect)
    if (place.inList ?? place.field?.ordered) await known.pinByPosition(given)
    // RFC 7396 merges an object into the one that is there, and replaces arrays.
    const isSingle = given.length === 1 && shown.length === 1 && !place.field?.many && !place.inList
    const here = { ...place, partial: place.partial && isSingle }
    const pathOf = pathsOfItems(given, place, this.context.body)
    const at = (item: Item, base: Place = here): Place => ({ ...base, path: pathOf(item) })
    const terms = new Map<Item, Term | undefined>()
    const [unnamed, lists, fresh]: [Map<Item, ResourceNode>, List[], Literal[]] = [
      new Map(),
      [],
      [],
    ]
    for (const item of given) {
      if (item.termType === 'List') lists.push(item)
      else if (item.termType === 'Literal') {
        const term = this.#literal(item, known, at(item))
        if (term === item) fresh.push(item)
        terms.set(item, term)
      } else {
        const node = item.termType === 'Node' ? withId(this.context, item, place.field) : undefined
        const id = node ? node.id : (item as Subject)
        const draft = node ?? (id && this.context.bodyNodes.peek(id))
        if (draft && (!id || this.#isUnknown(id))) unnamed.set(item, draft)
        else if (id)
          terms.set(
            item,
            this.#named(id, node, known, at(item, dialect.selectsFields ? place : here)),
          )
      }
      if (terms.size % 500 === 499) await pause()
    }
    for (const [item, term] of typeNewValues(fresh, known, place.field, dialect))
      terms.set(
        item,
        term.termType === 'Literal' ? term : this.#named(term, undefined, known, at(item)),
      )
    const taken = new Set(Array.from(terms.values(), (term) => term && termKey(term)))
    const free =
      unnamed.size + lists.length > 0
        ? shown.filter((item) => !taken.has(termKey(sourceOf(item))))
        : []
    for (const [item, term] of await this.#unnamed(unnamed, free, isSingle, here, at))
      terms.set(item, term)
    for (const [item, term] of await this.#lists(lists, free, here)) terms.set(item, term)
    const isNested = place.field?.nested !== undefined
    for (const [item, value] of terms) {
      const path = pathOf(item)
      if (value && (isNested || path !== place.path))
        this.placed.push({ value, fieldPath: place.path, path, isNested })
    }
    return given.flatMap((item) => terms.get(item) ?? [])
  }

  pair(
    sent: readonly ResourceNode[],
    shown: readonly ResourceNode[],
    shape?: Shape,
    accepted?: Shape,
  ): Promise<Pairing<ResourceNode>> {
    const facts = accepted
      ? this.#factReader(narrowedRights(this.context.rights, shape, accepted))
      : this.#facts
    return pairNodes(this.context, facts, sent, shown, shape)
  }

  #factReader(rights: ValueContext['rights']): FactReader {
    const { context } = this
    const idOf = (node: ResourceNode, field: Field | undefined): Subject | undefined =>
      withId(context, node, field).id
    return new FactReader({ ...context, rights, isGraph: context.body.isGraph, idOf })
  }

  /** Notes which node one of the body's blank node labels stands for. */
  bind(label: Subject | undefined, node: Term): Term {
    if (label) this.#bound.set(termKey(label), node)
    return node
  }

  /** Returns the facts that a node of the body gives, by property. */
  factsByProperty(node: ResourceNode, shape: Shape): Map<string, string> {
    return new Map(
      node.entries.flatMap((entry) => {
        const field = shape.byKey.get(entry.property) ?? shape.byProperty.get(entry.property)
        const { writable } = this.#facts.of({ ...node, entries: [entry] }, shape)
        return [[field?.key ?? entry.property, keyOfFacts(writable)]]
      }),
    )
  }

  #bindUnknown(label: Subject, path: string): Term {
    const node = this.bind(label, blankNode())
    if (this.context.shown.root && meaningfulLabel(label.value)?.startsWith('bt'))
      this.staleLinks.push({ node, path })
    return node
  }

  #isUnknown(id: Subject): boolean {
    const { names, shown } = this.context
    return (
      names.resolve(id).termType === 'BlankNode' &&
      !shown.labelled(id) &&
      !this.#bound.has(termKey(id))
    )
  }

  /**
   * Returns a literal's term. It returns the same object for a new one whose type is still open.
   */
  #literal(given: Literal, known: ShownValues, place: Place): Term | undefined {
    const { field, path } = place
    const value = field ? coerce(given, field) : given
    const stored = known.match(
      given,
      typeof value === 'string' ? undefined : value,
      place.inList ?? field?.ordered,
    )
    if (stored || (field && isEmptyInput(given, field))) return stored
    if (typeof value === 'string') return this.context.refuse(path, value)
    // Plain JSON shows a link to a shared blank node as a text.
    if (
      !field?.datatype &&
      this.context.body.dialect.sentForm &&
      isBare(given) &&
      /^_:bt[\da-f]{14}$/.test(given.value)
    )
      return this.#named(subjectNamed(given.value), undefined, known, place)
    if (value.termType !== 'Literal') return this.#named(value, undefined, known, place)
    if (field?.nested?.fields.length && !field.datatype && known.areNodes)
      return this.context.refuse(path, 'Give an object here, not a plain value.')
    return value.language ? known.withStoredTag(value) : value
  }

  /** Returns the term of a link, and queues the description of its target if the body has one. */
  #named(
    id: Subject,
    given: ResourceNode | undefined,
    known: ShownValues,
    place: Place,
  ): Term | undefined {
    const { names, shown, bodyNodes, model, visit, refuse } = this.context
    const { field, path } = place
    const resolved = names.resolve(id)
    const node =
      resolved.termType === 'BlankNode'
        ? (shown.labelled(id) ?? this.#bound.get(termKey(id)) ?? this.#bindUnknown(id, path))
        : (known.match(id, resolved) ?? resolved)
    const isLink = field !== undefined && isResourceLink(field)
    const draft =
      given && !isEmpty(given) && (given.entries.length > 0 || !isLink) ? given : undefined
    const stated = given ?? bodyNodes.peek(resolved)
    const isCode = field !== undefined && rangesOf(field).length > 0 && names.isOutsideIri(node)
    // The type of a code from an outside list is stored with the resource, for `sh:class` to see.
    if (
      isCode &&
      stated?.types.length &&
      stated.entries.length === 0 &&
      !(field.embed && known.has(node))
    ) {
      if (this.#typedCodes.size < this.#typedCodes.add(node.value).size) visit(node, place, given)
    } else if (isSubject(node) && names.isInside(node)) {
      // A link must lead to a stored resource, since a node in the body could claim any class.
      if (isLink && field.range && !known.has(node) && !(isCode && !draft))
        return refuse(path, `It must link to an existing ${localName(field.range)}.`)
      visit(
        node,
        place,
        draft ?? (resolved.termType === 'BlankNode' ? bodyNodes.take(id) : undefined),
      )
    } else if (field?.embed && node.termType === 'NamedNode' && !names.isRoot(node)) {
      const apart = bodyNodes.peek(resolved)
      const embedded =
        draft ?? (apart && !isInverseEcho(model, apart) ? bodyNodes.take(resolved) : undefined)
      if (embedded)
        this.context.embed({
          ...place,
          field,
          draft: embedded,
          link: node,
          isPlaceholder: false,
          unnamed: [],
        })
    } else if (draft) return refuse(path, isLink ? ONLY_AN_IRI : notItsOwn(names, resolved))
    if (isLink && given && !draft) this.typedLinks.push({ iri: node.value, given, field, path })
    return node
  }

  /** Returns the terms of nested values that have no name, or a label that only the body knows. */
  async #unnamed(
    sent: ReadonlyMap<Item, ResourceNode>,
    free: readonly Item[],
    isSingle: boolean,
    place: Place,
    at: (item: Item) => Place,
  ): Promise<Map<Item, Term | undefined>> {
    const terms = new Map<Item, Term | undefined>()
    if (sent.size === 0) return terms
    const { shown, bodyNodes, refuse } = this.context
    const drafts = [...new Set(sent.values())]
    // In a tree, a bare label links a node that another field holds, so an object in its place is a
    // new one, unless a patch merges it.
    const isHeldHere = (item: Item): boolean =>
      item.termType !== 'List' &&
      (item.termType !== 'BlankNode' ||
        this.context.body.isGraph ||
        (place.partial && this.context.body.isPatch))
    const nodes = free.filter(isHeldHere).flatMap((item) => shown.nodeOf(sourceOf(item)) ?? [])
    const draft = drafts[0] as ResourceNode
    const only =
      nodes[0] ??
      free.find((item) => item.termType !== 'List' && place.unseen?.has(termKey(sourceOf(item))))
    const unnamed = nodes.filter(
      (node) => sourceOf(node).termType === 'BlankNode' || !this.context.body.dialect.showsAllNodes,
    )
    const { pairs, isAmbiguous } =
      isSingle && only && !isMarkedNew(draft)
        ? { pairs: new Map([[draft, only]]), isAmbiguous: false }
        : await this.pair(drafts, unnamed, widestShapeOf(place.field), place.accepted)
    if (isAmbiguous) refuse(place.path, AMBIGUOUS)
    const links = free.flatMap((item) => (item.termType === 'NamedNode' ? item.value : []))
    for (const [item, node] of sent) {
      const paired = pairs.get(node)
      const repeated = node.id && this.#bound.get(termKey(node.id))
      if (node.id) bodyNodes.take(node.id)
      if (node.id && !paired) this.unknownLabels.push({ label: node.id, path: at(item).path })
      if (repeated && item.termType !== 'Node') terms.set(item, repeated)
      else terms.set(item, this.#inner(node, paired && sourceOf(paired), links, at(item)))
    }
    return terms
  }

  #inner(
    draft: ResourceNode,
    stored: Term | undefined,
    links: string[],
    place: Place,
  ): Term | undefined {
    const { field, path, partial } = place
    const { visit, embed, refuse } = this.context
    if (!stored && field && isResourceLink(field)) {
      if (!field.embed) return refuse(path, ONLY_AN_IRI)
      const [current] = partial && this.context.body.isPatch && !isMarkedNew(draft) ? links : []
      const link = namedNode(current ?? `${BOX}embedded:${placeholders++}`)
      embed({ ...place, field, draft, link, isPlaceholder: !current, unnamed: links })
      return this.bind(draft.id, link)
    }
    if (!stored && field?.tags === 'expected' && !field.nested) return refuse(path, GIVE_TEXTS)
    if (!stored && field?.datatype) return refuse(path, 'Give a plain value here, not an object.')
    const node = this.bind(draft.id, stored ?? blankNode())
    visit(node, place, draft)
    return node
  }

  /** Returns the heads of RDF lists. A list that comes back with the same items keeps its cells. */
  async #lists(
    sent: readonly List[],
    free: readonly Item[],
    place: Place,
  ): Promise<Map<Item, Term>> {
    const terms = new Map<Item, Term>()
    if (sent.length === 0) return terms
    const holder = (list: List): ResourceNode => ({
      ...makeNode(undefined, []),
      entries: [{ property: 'list', field: undefined, values: [list] }],
    })
    const [ours, theirs] = [
      sent.map(holder),
      free.filter((item) => item.termType === 'List').map(holder),
    ]
    const { pairs } = await this.pair(ours, theirs, undefined)
    for (const [at, list] of sent.entries()) {
      const old = pairs.get(ours[at] as ResourceNode)?.entries[0]?.values[0] as List | undefined
      const items = await this.read(list.items, old?.items ?? [], { ...place, inList: true })
      const isSame =
        old?.items.length === items.length &&
        old.items.every((item, n) => sourceOf(item).equals(items[n]))
      terms.set(list, isSame ? sourceOf(old) : this.context.graph.addList(items))
    }
    return terms
  }
}

const GIVE_TEXTS =
  'Give a language map such as {"en": "Boat"}, with a language tag for each key and text for each value.'

const ONLY_AN_IRI = 'Give the IRI of a resource here. A body may describe only its own.'

export function notItsOwn(names: OwnNames, id: Subject): string {
  const other = names.isRoot(id)
    ? 'and only at its top'
    : `and not ${quote(names.resolve(id).value)}`
  return `A body may describe only its own resource, ${other}.`
}
