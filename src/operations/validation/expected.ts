// Validates the body of a handler's request.

import type { Quad, Term } from '@rdfjs/types'
import { validationFailed } from '../../errors/problem.js'
import { findRoot } from '../../formats/triples/frame.js'
import type { Shape } from '../../model/model.js'
import { distinctTerms } from '../../rdf/graph.js'
import { resolveLink } from '../../rdf/iri.js'
import { blankNode, mapIri, mapTerms, termKey } from '../../rdf/terms.js'
import type { OperationContext } from '../operation-context.js'
import { readLinked, respell, withLinkedTypes } from './link-targets.js'
import { withNeighbourhood } from './neighbourhood.js'
import { isMissingValue, validate, type Finding } from './shacl.js'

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
  const absolute = given.map((q) => mapTerms(q, (term) => mapIri(term, resolve)))
  const linked = await readLinked(context, absolute, (link) => link === iri)
  const quads = respell(absolute, linked)
  const stored = new Map(Array.from(linked.values(), (resource) => [resource.iri, resource]))
  const nodes = topNodes(quads, iri)
  const typed = withLinkedTypes(context.model, { iri, quads }, shape, (link) => stored.get(link))
  const graph = await withNeighbourhood(context, { iri, quads: typed, nodes }, shape.constraints)

  // A missing value is no fault if the server supplies it.
  const counts = (finding: Finding): boolean =>
    !isMissingValue(finding) ||
    !(partial || finding.field?.writable === false || finding.field?.defaults.length)
  const findings: Finding[] = []
  for (const focus of nodes) {
    findings.push(
      ...(await validate(context, focus, graph, shape.constraints, shape)).filter(counts),
    )
  }
  if (findings.length > 0) throw validationFailed(findings)
}

/**
 * Returns the nodes that nothing links to. The handler may read any of them, so each must conform.
 */
function topNodes(quads: readonly Quad[], iri: string): Term[] {
  const linked = new Set(quads.map((q) => termKey(q.object)))
  const unlinked = quads.map((q) => q.subject).filter((subject) => !linked.has(termKey(subject)))
  return distinctTerms([findRoot(quads, [iri]) ?? blankNode(), ...unlinked])
}
