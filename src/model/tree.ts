// A resource as a tree of nodes. Every format writes one, and every body is read into one.

import type { BlankNode, Quad, Term } from '@rdfjs/types'
import { countOf } from '../errors/budget.js'
import { hydra, rdf } from '../rdf/namespaces.js'
import { blankScope, namedNode, quad, type Subject, type Value } from '../rdf/terms.js'
import { toArray } from '../util/collections.js'
import type { Field, Shape } from './model.js'
import { OPEN_SHAPE } from './shapes.js'

/** One subject with its properties, in which the nodes that it links to may be nested. */
export interface ResourceNode {
  readonly termType: 'Node'
  /** Absent for a blank node that nothing else refers to. */
  id: Subject | undefined
  types: string[]
  shape: Shape
  entries: Entry[]
  /** Nodes of the same document that are not nested under this one. */
  included: ResourceNode[]
  /** The stored term that this node shows. */
  source?: Term
  /** Whether it is a resource of its own, as a member or an embedded resource is. */
  isResource?: true
  /**
   * For a blank node that is shown twice in a document: the label that tells that the copies are
   * one.
   */
  alias?: BlankNode
  /** For a list item with no id: what its label is made from, for a format that needs one. */
  listItem?: {
    readonly resource: string
    /** Whether its list has something that plain JSON does not show, such as differing types. */
    readonly needsPlainId: boolean
  }
}

/** The label that a client is shown for a stored blank node, with that node as its `source`. */
export interface Label extends BlankNode {
  readonly source: Term
}

/** A nested value that is shown by its name alone, since another field shows it whole. */
export type NodeReference = Subject & { readonly toNode?: () => ResourceNode }

/** One property of a node, with its values. */
export interface Entry {
  readonly property: string
  /** Absent where the shape does not declare the property. */
  readonly field: Field | undefined
  values: Item[]
  /**
   * Whether this object is shared by many documents and never changes, so that its text can be
   * cached.
   */
  readonly constant?: true
  /** For a `box:ordered` field: the head of the stored list whose items are the values. */
  list?: Term
  /** In a body: whether the values are the items of a JSON array, index for index. Undefined if it was read as triples. */
  readonly isArray?: boolean
  /** In a body: whether it had an array within an array, which was flattened. */
  readonly hasInnerArrays?: boolean
  /** Whether it holds an RDF list that an earlier copy of the node has shown. */
  repeated?: true
  /** In a body: the languages that the entry replaces. Values in other languages stay. */
  readonly languages?: readonly string[]
  /** In a body: whether to ignore the entry unless the resource has such a key. */
  readonly isOptional?: true
}

export interface List {
  readonly termType: 'List'
  readonly items: Item[]
  /** The first cell of the stored list. */
  readonly source?: Term
}

export type Item = Value | ResourceNode | List
export type Properties = Readonly<Record<string, Item | Item[] | undefined>>

export function makeNode(
  id: Subject | string | undefined,
  types: string[],
  properties: Properties = {},
  shape: Shape = OPEN_SHAPE,
): ResourceNode {
  const term = typeof id === 'string' ? namedNode(id) : id
  return setValues(
    {
      termType: 'Node',
      id: term,
      types,
      shape,
      entries: [],
      included: [],
      source: undefined,
      isResource: undefined,
    },
    properties,
  )
}

/** Whether a node says nothing beside its name. */
export function isEmpty({ types, entries, included }: ResourceNode): boolean {
  return types.length + entries.length + included.length === 0
}

/** Replaces the node's values of these properties. An undefined one is left as it is. */
export function setValues(node: ResourceNode, properties: Properties): ResourceNode {
  for (const property in properties) {
    const values = properties[property]
    if (values === undefined) continue
    const entry = entryOf(node, property)
    if (entry) entry.values = toArray(values)
    else
      node.entries.push({
        property,
        field: node.shape.byProperty.get(property),
        values: toArray(values),
      })
  }
  return node
}

export function constantEntry(property: string, values: Item[]): Entry {
  return { property, field: undefined, values, constant: true }
}

/** Adds entries in the place of any with the same property. */
export function putEntries(node: ResourceNode, entries: readonly Entry[]): ResourceNode {
  const others = node.entries.filter(
    ({ property }) => !entries.some((entry) => entry.property === property),
  )
  node.entries = others.concat(entries)
  return node
}

export function entryOf(node: ResourceNode, property: string): Entry | undefined {
  return node.entries.find((entry) => entry.property === property && !entry.field?.inverse)
}

/**
 * Returns the predicate of an entry's triples, and whether they run from the values to the node.
 */
export function arcOf({ property, field }: Entry): { predicate: string; reversed: boolean } {
  if (field?.subcollection) return { predicate: field.subcollection, reversed: false }
  return { predicate: property, reversed: field?.inverse ?? false }
}

/** Returns the objects of an entry's triples. For an ordered field, that is one list. */
export function objectsIn({ values, list }: Entry): Item[] {
  return list ? [{ termType: 'List', items: values, source: list }] : values
}

export function iriOf(item: Item | undefined): string | undefined {
  const term = item?.termType === 'Node' ? item.id : item
  return term?.termType === 'NamedNode' ? term.value : undefined
}

/** The nodes directly under a node. */
function childrenOf(node: ResourceNode): ResourceNode[] {
  const inside = (item: Item): ResourceNode[] => {
    if (item.termType === 'List') return item.items.flatMap(inside)
    return item.termType === 'Node' ? [item] : []
  }
  return [...node.entries.flatMap(({ values }) => values.flatMap(inside)), ...node.included]
}

export function forEachNode(node: ResourceNode, visit: (node: ResourceNode) => void): void {
  visit(node)
  for (const child of childrenOf(node)) forEachNode(child, visit)
}

/** Returns the bytes that escaping for HTML or XML adds to the texts of a tree. */
export function markupEscapeBytes(root: ResourceNode): number {
  let bytes = 0
  const count = (item: Item): void => {
    if (item.termType === 'List') item.items.forEach(count)
    else if (item.termType === 'Literal') bytes += 4 * countOf(item.value, /[&<>"]/g)
  }
  forEachNode(root, ({ entries }) => entries.forEach(({ values }) => values.forEach(count)))
  return bytes
}

/** Returns the triples of a tree. By default its blank nodes are fresh. */
export function flatten(
  root: ResourceNode,
  blankNode: (label?: string) => Term = blankScope(),
): Quad[] {
  const quads: Quad[] = []

  function termOf(item: Item): Term {
    if (item.termType === 'Node') return write(item)
    if (item.termType === 'BlankNode') return blankNode(item.value)
    if (item.termType !== 'List') return item
    return item.items.reduceRight<Term>((rest, first) => {
      const cell = blankNode()
      quads.push(quad(cell, rdf.first, termOf(first)), quad(cell, rdf.rest, rest))
      return cell
    }, namedNode(rdf.nil))
  }

  function write(node: ResourceNode): Term {
    const subject = node.id ? termOf(node.id) : blankNode()
    for (const type of node.types) quads.push(quad(subject, rdf.type, type))
    for (const entry of node.entries) {
      const { predicate, reversed } = arcOf(entry)
      for (const value of objectsIn(entry).map(termOf)) {
        quads.push(reversed ? quad(value, predicate, subject) : quad(subject, predicate, value))
      }
    }
    node.included.forEach(write)
    return subject
  }

  write(root)
  return quads
}

/** Hydra's controls. Formats that are not RDF express these in their own way, or not at all. */
const CONTROLS: readonly string[] = [
  hydra.operation,
  hydra.member,
  hydra.view,
  hydra.search,
  hydra.totalItems,
  hydra.memberAssertion,
  hydra.manages,
  hydra.collection,
]

/** Whether an entry is the resource's own data, and not a Hydra control. */
export function isData({ property, field }: Entry): boolean {
  return field !== undefined || !CONTROLS.includes(property)
}

export function dataEntries({ entries }: ResourceNode): Entry[] {
  return entries.filter(isData)
}
