// Applies a body to the stored triples of one resource.

import type { Term } from '@rdfjs/types'
import { hiddenNodes, isPlainLink } from '../../../access/shape-map.js'
import type { Violation } from '../../../errors/problem.js'
import { quote } from '../../../errors/wording.js'
import { joinKeys } from '../../../model/fields.js'
import type { Field, Shape } from '../../../model/model.js'
import { nestedShapeOf } from '../../../model/shapes.js'
import { objectsIn, type Entry, type Item, type ResourceNode } from '../../../model/tree.js'
import { hasScheme, isWellFormedIri, localName } from '../../../rdf/iri.js'
import { rdf } from '../../../rdf/namespaces.js'
import { meaningfulLabel, namedNode, termKey } from '../../../rdf/terms.js'
import { pause } from '../../../util/pacing.js'
import { unknownKey, vocabularyOf } from '../input.js'
import { acceptedBelow, accepts, NOT_ACCEPTED } from './accepted.js'
import { withoutBlankObjects } from './values/blank-inputs.js'
import type { Edit } from './edit.js'
import { keyOfFacts } from './facts.js'
import { resolveKeys } from './keys.js'
import { findLooseNodes } from './loose-nodes.js'
import { unshown } from './values/masks.js'
import type { Children, Embedded, MergeOptions, Place } from './merge-context.js'
import { setTypes, typesInField } from './node-types.js'
import { replaceValues } from './values/replace-values.js'
import { sourceOf } from './shown.js'
import { ValueReader } from './value-reader.js'

const MANY_KEYS = 100
const INNER_ARRAYS =
  'An array within an array would lose its structure. To keep any JSON, give the field the datatype rdf:JSON.'

interface PendingNode {
  readonly node: Term
  readonly place: Place
  readonly draft: ResourceNode | undefined
}

/**
 * Merges a body node by node. A property changes only where the body differs from what its sender
 * was shown, so all that the sender could not see stays as it is.
 */
export class Merge {
  readonly violations: Violation[] = []
  readonly embedded: Embedded[] = []
  readonly children: Children[] = []
  /** The keys of the nodes that the body describes. */
  readonly described = new Set<string>()
  /** The described nodes that no field holds. */
  readonly loose: Term[] = []
  /**
   * The path of a field that the sender gave and may neither see nor set. It is refused whatever
   * its value, so that a right guess cannot be told from a wrong one.
   */
  denied: string | undefined
  /** Whether the sender set something that it may not see. */
  isBlind = false
  readonly values: ValueReader
  readonly #nested: PendingNode[] = []
  /** Nodes that are only linked to. They wait, since a later field may declare their shape. */
  readonly #linked: PendingNode[] = []
  readonly #declared = new Map<string, Place>()
  readonly #hidden: ReadonlySet<string>
  readonly #readOnly: ReadonlySet<string>

  constructor(
    private readonly edit: Edit,
    private readonly options: MergeOptions,
  ) {
    const { before, graph, model } = edit
    this.#hidden = hiddenNodes(before, options.rights)
    this.#readOnly = before.below(
      (fields) => !options.trusted && !isPlainLink(fields) && fields.some(isDeclaredReadOnly),
    )
    this.values = new ValueReader({
      ...options,
      model,
      before,
      graph,
      visit: (node, place, draft) => this.#plan({ node, place, draft }),
      embed: (embedded) => void this.embedded.push(embedded),
      refuse: (path, message) => this.#refuse(path, message),
    })
  }

  async run(draft: ResourceNode, place: Place, isTop: boolean): Promise<void> {
    const { bodyNodes, names } = this.options
    for (const { id } of bodyNodes.add(draft.included, names)) this.#refuseTwice(place.path, id)
    await this.#apply({ ...draft, included: [] }, this.edit.root, place)
    await this.#drain()
    const others = await findLooseNodes(this.edit, this.options, this.values, this.described, isTop)
    for (const [node, loose] of others) {
      if (this.described.has(termKey(node))) continue
      if (this.options.accepted && !this.edit.before.graph.describes(node))
        this.#refuse(place.path, NOT_ACCEPTED)
      this.loose.push(node)
      this.#plan({ node, place, draft: bodyNodes.take(loose.id) })
      await this.#drain()
    }
  }

  #plan(visit: PendingNode): void {
    const { node, place } = visit
    if (place.field?.nested && !this.#declared.has(termKey(node)))
      this.#declared.set(termKey(node), place)
    ;(place.field?.nested ? this.#nested : this.#linked).push(visit)
  }

  async #drain(): Promise<void> {
    for (let [nested, linked] = [0, 0]; ; await pause()) {
      const visit = nested < this.#nested.length ? this.#nested[nested++] : this.#linked[linked++]
      if (!visit) break
      const draft = visit.draft ?? this.options.bodyNodes.take(visit.node)
      if (draft)
        await this.#apply(draft, visit.node, this.#declared.get(termKey(visit.node)) ?? visit.place)
    }
    this.#nested.length = this.#linked.length = 0
  }

  async #apply(draft: ResourceNode, node: Term, place: Place): Promise<void> {
    const { shown: allShown, names } = this.options
    const { before, graph, model, effectiveType } = this.edit
    const key = termKey(node)
    if (this.described.size === this.described.add(key).size)
      return this.#refuseTwice(place.path, draft.id ?? node)
    if (this.#hidden.has(key) && !place.unseen?.has(key)) {
      if (draft.types.length > 0 || draft.entries.some(({ values }) => values.length > 0))
        this.denied ??= place.path || termKey(node)
      return
    }
    if (this.#readOnly.has(key)) return draft.entries.forEach(({ values }) => this.#skip(values))
    if (draft.included.length > 0)
      this.#refuse(place.path, '@included belongs at the top of the body.')

    const isRoot = node.equals(before.root)
    const shown = allShown.nodeOf(node)
    const types = typesInField(draft, place.field, graph.describes(node))
    if (types.length > 0 && keyOfFacts(types) !== keyOfFacts(shown?.types ?? []))
      for (const fault of setTypes(this.edit, node, types))
        this.#refuse(joinKeys(place.path, '@type'), fault)
    const shape = isRoot
      ? effectiveType.shape
      : (nestedShapeOf(place.field, graph.typesOf(node)) ??
        (shown?.shape.fields.length
          ? shown.shape
          : (before.shapesOf(node)[0] ?? model.effectiveType(types).shape)))
    const { entries, echoes } = resolveKeys(draft, {
      shape,
      shown,
      vocabulary: vocabularyOf(model, effectiveType),
      isResourceName: (text) =>
        text.startsWith(model.base) ||
        (text !== '' &&
          isWellFormedIri(text) &&
          (/^[/#]/.test(text) || hasScheme(text)) &&
          termKey(names.resolve(namedNode(text))) === key),
    })
    for (const { values } of echoes) this.#skip(values)
    const unmentioned = new Map(shown?.entries.map((entry) => [entry.property, entry]))
    for (const entry of entries) {
      const old = entry.field?.inverse ? undefined : unmentioned.get(entry.property)
      if (old) unmentioned.delete(entry.property)
      await this.#applyEntry(entry, old, { node, shape, isRoot }, place)
      if (entries.length > MANY_KEYS) await pause()
    }
    if (place.partial) return
    if (place.unseen && !shown) this.#clearUnseen(node, entries)
    for (const entry of unmentioned.values()) {
      const isKept = isRoot && this.options.kept.includes(entry.property)
      if (!isKept && accepts(isRoot ? this.options.accepted : place.accepted, entry))
        this.clear(node, entry)
    }
  }

  /** Removes what was shown of a property. A PUT clears only what its sender could have sent. */
  clear(node: Term, entry: Entry): void {
    const { shown, rights } = this.options
    if (shown.includes(entry) && this.edit.before.fieldsOf(node, entry.property).every(rights.sets))
      this.edit.graph.set(
        node,
        entry.property,
        entry.list?.value === rdf.nil
          ? [entry.list]
          : unshown(this.edit.graph.values(node, entry.property), objectsIn(entry).map(sourceOf)),
      )
  }

  #clearUnseen(node: Term, given: readonly Entry[]): void {
    const { before, graph } = this.edit
    const { sees, sets } = this.options.rights
    const mentioned = new Set([rdf.type, ...given.map(({ property }) => property)])
    for (const property of before.graph.propertiesOf(node).keys()) {
      if (
        !mentioned.has(property) &&
        before.fieldsOf(node, property).every((field) => sees(field) && sets(field))
      )
        graph.set(node, property, [])
    }
  }

  async #applyEntry(
    entry: Entry,
    old: Entry | undefined,
    { node, shape, isRoot }: { node: Term; shape: Shape; isRoot: boolean },
    outer: Place,
  ): Promise<void> {
    const { rights, trusted, shown, body } = this.options
    const { before, graph } = this.edit
    const { property, field } = entry
    const { hasBlankInputs, blanksHidden } = body.dialect
    const values = hasBlankInputs ? withoutBlankObjects(entry, old, outer.partial) : entry.values
    const name = field?.key ?? (hasScheme(property) ? localName(property) : property)
    const path = joinKeys(outer.path, name)
    const accepted = isRoot ? this.options.accepted : outer.accepted
    const frozen = outer.frozen || !accepts(accepted, entry)
    const isKnown = before.graph.describes(node) || !field
    const fields = field?.inverse
      ? [field]
      : [...(field ? [field] : []), ...(isKnown ? before.fieldsOf(node, property) : [])]
    const sees = fields.every(rights.sees)
    const stored = graph.values(node, property)

    if (field?.inverse ? !field.writable || !isRoot : !trusted && fields.some(isDeclaredReadOnly))
      return this.#skip(values)
    // An undeclared value that is shown and not stored was computed by a read hook.
    if (!field && shape.fields.length > 0 && old && stored.length === 0) return this.#skip(values)
    if (!field && shape.fields.length > 0 && !old && !(outer.unseen && sees && stored.length > 0)) {
      // JSON-LD gives no meaning to a key with no value, and GraphQL shows null for another subclass's.
      const isOfSibling = [...(outer.field?.variants.values() ?? [])].some(({ byKey }) =>
        byKey.has(name),
      )
      if (values.length > 0 || (!isOfSibling && (outer.partial || !body.isGraph)))
        this.violations.push(
          unknownKey(path, name, shape, isRoot ? this.#subclassShapes() : outer.field?.variants),
        )
      return
    }
    const isUnseen = !sees || (outer.unseen !== undefined && !old)
    // An empty value says nothing where the format would have it empty anyway.
    const isBlankAnyway = hasBlankInputs
      ? isUnseen
      : blanksHidden && !sees && fields.every(({ readable }) => readable)
    if (values.length === 0 && isBlankAnyway) return
    if (!sees && !fields.every(rights.sets)) return void (this.denied ??= path)
    if (!sees && frozen) return this.#refuse(path, NOT_ACCEPTED)
    const listed = { items: values, isArray: entry.isArray, partial: outer.partial }
    if (field?.inverse) return void this.children.push({ ...listed, field, path, frozen })
    if (!old && (!hasScheme(property) || !isWellFormedIri(property) || property === rdf.type))
      return this.#refuse(path, `${quote(property)} cannot be a key.`)

    // The client saw null or an empty object for such a value, and may only be sending that back.
    const mayBeEcho = field && (values.length === 0 || field.nested)
    if (mayBeEcho && shown.valuesOf(old).some((item) => body.dialect.failsOn?.(item, field)))
      return this.#refuse(
        path,
        'It holds a value that this format cannot show. Leave it out, or change it in JSON.',
      )

    if (entry.hasInnerArrays && (!field || field.ordered || field.tags === 'unstated'))
      return this.#refuse(path, INNER_ARRAYS)

    this.isBlind ||= isUnseen
    const fault = await replaceValues(this.edit, this.values, {
      node,
      entry: { ...entry, values },
      old,
      place: {
        path,
        field,
        frozen,
        partial: outer.partial,
        // A change below a frozen field of the root is reported once, for that field.
        accepted: isRoot && frozen ? undefined : acceptedBelow(accepted, entry),
      },
      isUnseen,
      isSettable: fields.every(rights.sets),
      isFixed: !isRoot && !accepts(accepted, entry),
    })
    if (fault) this.#refuse(path, fault)
  }

  /** Returns the shapes of the subclasses that a new resource could be given. */
  #subclassShapes(): Map<string, Shape> | undefined {
    const { model, effectiveType, before, root } = this.edit
    const kinds = before.graph.describes(root) ? [] : effectiveType.classes[0]?.selfAndSubclasses
    return kinds && new Map(kinds.map((kind) => [kind, model.effectiveType([kind]).shape]))
  }

  #skip(values: readonly Item[]): void {
    this.options.bodyNodes.takeUnder(values, this.options.names, this.edit.before.graph)
  }

  #refuseTwice(path: string, id: Term): void {
    const name =
      id.termType === 'BlankNode'
        ? `_:${meaningfulLabel(id.value) ?? id.value.replace('given _:', '')}`
        : id.value
    this.#refuse(path, `Describe ${quote(name)} once, under the field that holds it.`)
  }

  #refuse(propertyPath: string, message: string): undefined {
    this.violations.push({ propertyPath, message })
  }
}

/**
 * Whether a field is declared read-only, and so ignored on input. A withheld property is refused
 * instead.
 */
const isDeclaredReadOnly = ({ writable, declarations }: Field): boolean =>
  !writable && declarations.length > 0
