// Validates the body of a handler's request.

import type { Quad, Term } from '@rdfjs/types'
import { validationFailed } from '../../errors/problem.js'
import { findRoot } from '../../formats/triples/frame.js'
import { fieldsWithin } from '../../model/fields.js'
import type { Model, Shape } from '../../model/model.js'
import { isNumeric } from '../../rdf/datatypes/table.js'
import { distinctTerms } from '../../rdf/graph.js'
import { resolveLink } from '../../rdf/iri.js'
import { rdf, rdfs } from '../../rdf/namespaces.js'
import { blankNode, literal, mapIri, mapTerms, namedNode, quad, termKey } from '../../rdf/terms.js'
import type { OperationContext } from '../operation-context.js'
import { ItemPaths, placeValues } from './item-paths.js'
import { readLinked, respell, withLinkedTypes } from './link-targets.js'
import { withNeighbourhood } from './neighbourhood.js'
import { distinctFindings, isMissingValue, validate, type Finding } from './shacl.js'

const MAX_FINDINGS = 100

/**
 * Throws 422 unless a handler's body conforms to its `hydra:expects`. A `partial` one may leave
 * fields out.
 */
export async function requireExpected(
  context: OperationContext,
  shape: Shape,
  iri: string,
  given: readonly Quad[],
  partial: boolean,
): Promise<void> {
  const resolve = (reference: string): string =>
    /^(#|$)/.test(reference) ? iri + reference : resolveLink(reference, context.model.base)
  const absolute = withRangeTypes(context.model, shape, given).map((q) =>
    mapTerms(q, (term) => mapIri(term, resolve)),
  )
  const linked = await readLinked(context, absolute, () => false, shape)
  const quads = respell(absolute, linked)
  const stored = new Map(Array.from(linked.values(), (resource) => [resource.iri, resource]))
  const nodes = topNodes(quads, iri)
  const typed = withLinkedTypes(context.model, { iri, quads }, shape, (link) => stored.get(link))
  // The body may link to the resource that it is sent to, whose types it does not state.
  for (const type of stored.get(iri)?.types ?? []) typed.push(quad(iri, rdf.type, type))
  const graph = await withNeighbourhood(context, { iri, quads: typed, nodes }, shape.constraints)

  // A missing value is no fault if the server supplies it.
  const counts = (finding: Finding): boolean =>
    !isMissingValue(finding) ||
    !(partial || finding.field?.writable === false || finding.field?.defaults.length)
  const findings: Finding[] = []
  for (const focus of nodes) {
    const found = (await validate(context, focus, graph, shape.constraints, shape)).filter(counts)
    const paths = new ItemPaths(found.length > 0 ? placeValues(quads, focus, shape) : [])
    for (const finding of found) findings.push({ ...finding, propertyPath: paths.of(finding) })
    if (findings.length >= MAX_FINDINGS) break
  }
  if (findings.length > 0) throw validationFailed(distinctFindings(findings))
}

/** Gives each number the numeric datatype of its field's `rdfs:range`, since a range goes by value. */
function withRangeTypes({ graph }: Model, shape: Shape, quads: readonly Quad[]): Quad[] {
  const ranges = new Map<string, string>()
  for (const { property, datatype, declarations } of fieldsWithin(shape)) {
    const nodes = [...declarations, namedNode(property)]
    if (datatype && isNumeric(datatype) && nodes.some((at) => graph.has(at, rdfs.range, datatype)))
      ranges.set(property, datatype)
  }
  return quads.map((q) => {
    const { subject, predicate, object } = q
    const range = ranges.get(predicate.value)
    const isNumber = object.termType === 'Literal' && isNumeric(object.datatype.value)
    return range && isNumber ? quad(subject, predicate, literal(object.value, range)) : q
  })
}

/**
 * Returns the nodes that nothing links to. The handler may read any of them, so each must conform.
 */
function topNodes(quads: readonly Quad[], iri: string): Term[] {
  const linked = new Set(quads.map((q) => termKey(q.object)))
  const unlinked = quads.map((q) => q.subject).filter((subject) => !linked.has(termKey(subject)))
  return distinctTerms([findRoot(quads, [iri]) ?? blankNode(), ...unlinked])
}
