// Validates one resource's part in a write.

import type { Quad, Term } from '@rdfjs/types'
import { ShapeMap } from '../../access/shape-map.js'
import { joinKeys } from '../../model/fields.js'
import type { Model, Shape } from '../../model/model.js'
import type { Resource } from '../../model/resource.js'
import { narrowerShape, shapesOfValue } from '../../model/shapes.js'
import { EditableGraph } from '../../rdf/editable-graph.js'
import { rebase, resolveLink } from '../../rdf/iri.js'
import { rdf } from '../../rdf/namespaces.js'
import { hasIri, namedNode, quad, tripleKey } from '../../rdf/terms.js'
import { append, groupBy } from '../../util/collections.js'
import { pause } from '../../util/pacing.js'
import type { OperationContext } from '../operation-context.js'
import { coerce } from '../write/merge/coercion.js'
import { Edit } from '../write/merge/edit.js'
import type { Write } from '../write/pending-write.js'
import { readLinked, withLinkedTypes } from './link-targets.js'
import { withNeighbourhood, type Focus } from './neighbourhood.js'
import { distinctFindings, validate, type Finding } from './shacl.js'

/** Finds the resource at an IRI, as the commit would leave it. */
export type LookUp = (iri: string) => Pick<Resource, 'iri' | 'types' | 'quads'> | undefined

/**
 * Returns how a write violates the shapes of its resource, of its operation, and of its typed
 * nested values.
 */
export async function findViolations(
  context: OperationContext,
  write: Write,
  lookUp: LookUp,
  pending: Focus['pending'],
): Promise<Finding[]> {
  const findings = await check(context, write, write.quads, lookUp, pending)
  if (findings.length === 0 || !write.previous) return findings
  const tolerant = asDeclared(context.model, write)
  if (!tolerant) return findings
  const linked = await readLinked(context, tolerant, (iri) => lookUp(iri) !== undefined)
  return check(context, write, tolerant, (iri) => lookUp(iri) ?? linked.get(iri), pending)
}

async function check(
  context: OperationContext,
  write: Write,
  quads: readonly Quad[],
  lookUp: LookUp,
  pending: Focus['pending'],
): Promise<Finding[]> {
  const { model } = context
  const { iri, effectiveType, operation, unchanged } = write
  const { shape } = effectiveType
  const expected = narrowerShape(operation?.expects, effectiveType)?.constraints ?? []
  const constraints = unchanged ? expected : [...shape.constraints, ...expected]
  if (unchanged && constraints.length === 0) return []
  const focus = { iri, pending, quads: withLinkedTypes(quads, iri, shape, lookUp) }
  const graph = await withNeighbourhood(context, focus, constraints)
  await pause()
  const findings = await validate(model, namedNode(iri), graph, constraints, shape)
  const isTyped = ({ subject, predicate, object }: Quad): boolean =>
    predicate.value === rdf.type &&
    !hasIri(subject, iri) &&
    (model.classes.has(object.value) || model.valueShapes.has(object.value))
  if (unchanged || !quads.some(isTyped)) return findings

  const edit = new Edit(model, iri, effectiveType, write.previous?.quads ?? [])
  edit.graph = new EditableGraph(quads)
  const shapeMap = edit.shapeMap()
  const typed = edit.changedNodes().filter((node) => !node.equals(edit.root))
  const byShape = new Map<Shape, Term[]>()
  for (const node of typed)
    for (const own of shapesOfValue(model, edit.graph.typesOf(node))) append(byShape, own, node)
  for (const [own, nodes] of byShape) {
    const pathOf = (node: Term): string =>
      shapeMap.pathOf(node) || (node.termType === 'NamedNode' ? rebase(node.value, iri, '') : '')
    for (const [path, alike] of groupBy(nodes, pathOf)) {
      const around = await withNeighbourhood(context, { ...focus, nodes: alike }, own.constraints)
      for (const finding of await validate(model, alike, around, own.constraints, own))
        findings.push({ ...finding, propertyPath: joinKeys(path, finding.propertyPath) })
      if (findings.length > 0) break
    }
  }
  return distinctFindings(findings)
}

/**
 * Returns the triples with each kept value typed as its field would type it, and without withheld
 * properties, or undefined if that changes nothing. A write cannot mend those, so they must not
 * make it fail.
 */
function asDeclared(
  model: Model,
  { iri, effectiveType, quads, previous }: Write,
): Quad[] | undefined {
  const shapeMap = new ShapeMap(model, new EditableGraph(quads), namedNode(iri), effectiveType)
  const stored = new Set(previous?.quads.map(tripleKey))
  let differs = false
  const tolerant = quads.flatMap((q) => {
    const [field] = stored.has(tripleKey(q)) ? shapeMap.fieldsOf(q.subject, q.predicate.value) : []
    if (field?.declarations.length === 0) return ((differs = true), [])
    const value = field && q.object.termType === 'Literal' ? coerce(q.object, field) : q.object
    if (typeof value === 'string' || value.equals(q.object)) return q
    differs = true
    return quad(
      q.subject,
      q.predicate,
      value.termType === 'NamedNode' ? resolveLink(value.value, model.base) : value,
    )
  })
  return differs ? tolerant : undefined
}
