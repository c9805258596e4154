// Validates one resource against the shapes of its classes, and against every shape that targets one of its nodes.

import type { Quad, Term } from '@rdfjs/types'
import { ShapeMap } from '../../access/shape-map.js'
import { joinKeys } from '../../model/fields.js'
import type { EffectiveType, Model, Shape } from '../../model/model.js'
import { shapesOfValue } from '../../model/shapes.js'
import { EditableGraph } from '../../rdf/editable-graph.js'
import { distinctTerms } from '../../rdf/graph.js'
import { localName, rebase } from '../../rdf/iri.js'
import { rdf } from '../../rdf/namespaces.js'
import { namedNode, termKey } from '../../rdf/terms.js'
import { groupBy } from '../../util/collections.js'
import { pause } from '../../util/pacing.js'
import { withLinkedTypes, type LookUp } from './link-targets.js'
import { withNeighbourhood, type Focus } from './neighbourhood.js'
import { validate, type Finding, type ValidationContext } from './shacl.js'

/** A resource as it is to be validated. */
export interface Subject extends Pick<Focus, 'iri' | 'quads' | 'pending'> {
  readonly effectiveType: EffectiveType
  readonly lookUp: LookUp
}

/** Returns how a resource violates some shapes. */
export async function validateAgainst(
  context: ValidationContext,
  subject: Subject,
  constraints: readonly Term[],
): Promise<Finding[]> {
  if (constraints.length === 0) return []
  const {
    iri,
    pending,
    effectiveType: { shape },
  } = subject
  const quads = withLinkedTypes(context.model, subject, shape, subject.lookUp)
  const graph = await withNeighbourhood(context, { iri, pending, quads }, constraints)
  await pause()
  return validate(context, namedNode(iri), graph, constraints, shape)
}

/** A node that a shape targets. `holder` is the node whose property made it a target, if that is another. */
interface Targeted {
  readonly shape: Term
  readonly node: Term
  readonly via?: { readonly holder: Term; readonly property: string }
}

/**
 * Returns how the nodes of a resource violate the shapes that target them, beyond those of its classes.
 * `dueNodes` returns the inner nodes to check, such as those that a write changes.
 */
export async function validateTargets(
  context: ValidationContext,
  subject: Subject,
  dueNodes: (graph: EditableGraph) => readonly Term[] = (graph) => graph.subjects(),
): Promise<Finding[]> {
  const { model } = context
  const { iri, quads, pending, effectiveType } = subject
  const root = namedNode(iri)
  const isOwn = (shape: Term): boolean =>
    effectiveType.shape.constraints.some((one) => one.equals(shape))
  const isCovered = ({ shape, node }: Targeted): boolean => node.equals(root) && isOwn(shape)
  const linkedTo = await targetedByLinks(context, subject)
  const found = [...quads.flatMap((q) => targetedBy(model, q)), ...linkedTo].filter(
    (one) => !isCovered(one),
  )
  if (found.length === 0) return []

  const graph = new EditableGraph(quads)
  const due = new Set([iri, ...dueNodes(graph).map(termKey)])
  const shapeMap = new ShapeMap(model, graph, root, effectiveType)
  const pathTo = (node: Term): string =>
    shapeMap.pathOf(node) ||
    (node.termType === 'NamedNode' ? rebase(node.value, iri, '') : keyOfLink(shapeMap, quads, node))
  const pathOf = ({ node, via }: Targeted): string =>
    via
      ? joinKeys(
          pathTo(via.holder),
          shapeMap.fieldsOf(via.holder, via.property)[0]?.key ?? localName(via.property),
        )
      : pathTo(node)
  const keysOf = (node: Term): Shape | undefined =>
    node.equals(root)
      ? effectiveType.shape
      : shapesOfValue(model, graph.typesOf(node)).findLast(({ fields }) => fields.length > 0)

  const focus = {
    iri,
    pending,
    quads: withLinkedTypes(model, subject, effectiveType.shape, subject.lookUp),
  }
  const findings: Finding[] = []
  const targets = found.filter(({ node, via }) => due.has(termKey(via?.holder ?? node)))
  for (const [first, ...rest] of groupBy(
    targets,
    (one) => `${termKey(one.shape)} ${pathOf(one)}`,
  ).values()) {
    if (!first) continue
    const nodes = distinctTerms([first, ...rest].map(({ node }) => node))
    const data = await withNeighbourhood(context, { ...focus, nodes }, [first.shape])
    for (const finding of await validate(context, nodes, data, [first.shape], keysOf(first.node)))
      findings.push({ ...finding, propertyPath: joinKeys(pathOf(first), finding.propertyPath) })
    if (findings.length >= MAX_FINDINGS) break
    await pause()
  }
  return findings
}

const MAX_FINDINGS = 100

/** Returns the key of the resource's own property that links to a blank node, or ''. */
function keyOfLink({ root }: ShapeMap, quads: readonly Quad[], node: Term): string {
  const link =
    quads.length < 1000
      ? quads.find((q) => q.object.equals(node) && q.subject.equals(root))
      : undefined
  return link ? localName(link.predicate.value) : ''
}

/** Returns the nodes that one triple makes the targets of shapes. */
function targetedBy({ targets }: Model, { subject, predicate, object }: Quad): Targeted[] {
  const { value: property } = predicate
  const ofSubject = [
    ...((property === rdf.type && targets.classes.get(object.value)) || []),
    ...(targets.subjectsOf.get(property) ?? []),
    ...(targets.nodes.get(subject.value) ?? []),
  ]
  return [
    ...ofSubject.map((shape) => ({ shape, node: subject })),
    ...(targets.objectsOf.get(property) ?? []).map((shape) => ({
      shape,
      node: object,
      via: { holder: subject, property },
    })),
  ]
}

/** Returns the shapes that target a resource because another links to it. */
async function targetedByLinks(
  { model, store }: ValidationContext,
  { iri, pending }: Subject,
): Promise<Targeted[]> {
  const { objectsOf } = model.targets
  if (objectsOf.size === 0) return []
  // A resource of the same commit brings its own links.
  const links = (await store.linksTo(iri, [...objectsOf.keys()])).filter(
    ({ subject }) => !pending?.has(subject),
  )
  const shapes = distinctTerms(
    [...new Set(links.map(({ property }) => property))].flatMap((one) => objectsOf.get(one) ?? []),
  )
  return shapes.map((shape) => ({ shape, node: namedNode(iri) }))
}
