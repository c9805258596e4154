// Reconstructs what the sender of a body was shown, so that a write changes no more than that.

import type { Quad, Term } from '@rdfjs/types'
import { ShapeMap, visibleQuads } from '../../../access/shape-map.js'
import type { FieldRights } from '../../../access/permissions.js'
import { unlessRefused } from '../../../errors/failure.js'
import type { Dialect } from '../../../formats/dialects.js'
import { frame } from '../../../formats/triples/frame.js'
import { lastingLabel } from '../../../formats/triples/labels.js'
import { builtInOf } from '../../../model/classes.js'
import { isHidden } from '../../../model/fields.js'
import type { Shape } from '../../../model/model.js'
import type { Resource } from '../../../model/resource.js'
import { narrowerShape } from '../../../model/shapes.js'
import type { Entry, Item, ResourceNode } from '../../../model/tree.js'
import { EditableGraph } from '../../../rdf/editable-graph.js'
import { meaningfulLabel, namedNode, termKey, tripleKey } from '../../../rdf/terms.js'
import { pause } from '../../../util/pacing.js'
import { runHooks } from '../../hooks.js'
import type { OperationContext } from '../../operation-context.js'

/** What kept the sender from seeing all that its rights allow. */
interface Omissions {
  /** The `hydra:returns` of the resource's GET. */
  readonly narrower?: Shape
  /** The resource's shape map, where the dialect omits hidden fields. */
  readonly shapeMap?: ShapeMap
  /** The keys of the nodes of which a read hook removed or replaced a value. */
  readonly filtered?: ReadonlySet<string>
}

/** A resource as the sender of a body saw it, in the body's format. */
export class Shown {
  /** The nodes below the root that the sender saw. */
  readonly displayed: ResourceNode[] = []
  readonly #nodes = new Map<string, ResourceNode>()
  readonly #labels = new Map<string, Term>()
  #aliases: Map<string, Term> | undefined
  readonly #omitted = new Set<Entry>()

  /** `root` holds all that the sender may see. */
  constructor(
    readonly root: ResourceNode | undefined,
    readonly dialect: Dialect,
    private readonly omissions: Omissions = {},
  ) {
    if (!root) return
    const { narrower } = omissions
    this.#visit(root, narrower, true)
    for (const other of root.included)
      this.#visit(other, undefined, dialect.showsAllNodes && !narrower)
  }

  nodeOf(term: Term): ResourceNode | undefined {
    return this.#nodes.get(termKey(term))
  }

  /**
   * Returns the stored blank node that a body's label stands for, if a response showed that label.
   */
  labelled(given: Term): Term | undefined {
    const label = meaningfulLabel(given.value)
    if (label === undefined || !this.root || this.#labels.has(label))
      return this.#labels.get(label ?? '')
    // Where a resource is embedded twice, each of its blank nodes is labelled.
    const { value: iri } = sourceOf(this.root)
    this.#aliases ??= new Map(
      Array.from(this.#nodes.values(), sourceOf).map((node) => [
        lastingLabel(iri, node).value,
        node,
      ]),
    )
    return this.#aliases.get(label)
  }

  /**
   * Whether an entry was in what the sender got. A format or `hydra:returns` may leave out one that
   * it may see.
   */
  includes(entry: Entry): boolean {
    return !this.#omitted.has(entry)
  }

  /** Whether a read hook kept something of a stored node from the sender. */
  isFiltered(node: Term): boolean {
    return this.omissions.filtered?.has(termKey(node)) ?? false
  }

  valuesOf(entry: Entry | undefined): readonly Item[] {
    if (!entry) return []
    return this.dialect.truncates && entry.field?.many === false
      ? entry.values.slice(0, 1)
      : entry.values
  }

  #visit(node: ResourceNode, narrower: Shape | undefined, seen: boolean): void {
    const source = sourceOf(node)
    this.#nodes.set(termKey(source), node)
    if (seen && node !== this.root) this.displayed.push(node)
    if (node.id?.termType === 'BlankNode') this.#labels.set(node.id.value, source)
    for (const entry of node.entries) {
      const wanted = narrower?.byProperty.get(entry.property)
      const isOmitted =
        this.omissions.shapeMap?.fieldsOf(source, entry.property).some(isHidden) ?? false
      const shown =
        !isOmitted && this.dialect.shows(entry, node) && (!narrower || wanted?.readable === true)
      if (!shown) this.#omitted.add(entry)
      this.#visitAll(
        entry.values,
        wanted?.nested?.fields.length ? wanted.nested : undefined,
        seen && shown,
      )
    }
  }

  #visitAll(items: readonly Item[], narrower: Shape | undefined, seen: boolean): void {
    for (const item of items) {
      if (item.termType === 'Node') this.#visit(item, narrower, seen)
      else if (item.termType === 'List') this.#visitAll(item.items, narrower, seen)
      else if (item.termType === 'BlankNode') this.#labels.set(item.value, sourceOf(item))
    }
  }
}

/** Returns the stored term that an item of a tree shows. */
export function sourceOf(item: Item): Term {
  return (item as { source?: Term }).source ?? (item as Term)
}

/**
 * Frames a resource as a GET would for this agent: after its read hooks, and without what is
 * hidden.
 */
export async function showAgain(
  context: OperationContext,
  resource: Resource,
  rights: FieldRights,
  dialect: Dialect,
): Promise<Shown> {
  const { iri, effectiveType } = resource
  const hooked = await runHooks(context, 'AfterRead', { ...resource, action: 'read' }).catch(
    unlessRefused,
  )
  const quads = hooked ?? resource.quads
  const visible = context.trusted
    ? quads
    : visibleQuads(context.model, { iri, effectiveType, quads }, rights, resource.quads)
  await pause()
  const root = frame(visible, namedNode(iri), context.model, effectiveType.shape)
  await pause()
  const read = context.trusted ? undefined : builtInOf(effectiveType, 'Read')
  const shapeMap = dialect.omitsHidden
    ? new ShapeMap(context.model, new EditableGraph(visible), namedNode(iri), effectiveType)
    : undefined
  return new Shown(root, dialect, {
    shapeMap,
    narrower: narrowerShape(read?.returns, effectiveType),
    filtered: quads === resource.quads ? undefined : subjectsThatLost(resource.quads, quads),
  })
}

/** Returns the keys of the subjects that have a triple in `before` and not in `after`. */
function subjectsThatLost(before: readonly Quad[], after: readonly Quad[]): Set<string> {
  const kept = new Set(after.map(tripleKey))
  return new Set(before.flatMap((q) => (kept.has(tripleKey(q)) ? [] : termKey(q.subject))))
}
