// Turns violations into a SHACL validation report.

import type { Violation } from '../../errors/problem.js'
import { makeNode, type Item, type ResourceNode } from '../../model/tree.js'
import { hydra, sh } from '../../rdf/namespaces.js'
import { blankNode, literal, namedNode } from '../../rdf/terms.js'

/**
 * Returns the report as a tree. It leaves out the values, since some may be hidden from the client.
 */
export function shaclReport(violations: readonly Violation[], documentation: string): ResourceNode {
  const iri = (value: string | undefined): Item | undefined =>
    value ? namedNode(value) : undefined
  const results = violations.map(({ message, propertyPath, source = {} }) =>
    makeNode(undefined, [sh.ValidationResult], {
      [sh.resultSeverity]: namedNode(sh.Violation),
      [sh.focusNode]: iri(source.focus) ?? blankNode('focus'),
      [sh.resultPath]: iri(source.property),
      [sh.sourceConstraintComponent]: namedNode(
        source.component ?? `${documentation}#InputConstraintComponent`,
      ),
      [sh.resultMessage]: literal(message),
      [`${documentation}#propertyPath`]: literal(propertyPath),
    }),
  )
  return makeNode(undefined, [sh.ValidationReport, hydra.Error], {
    [sh.conforms]: literal(false),
    [sh.result]: results,
  })
}
